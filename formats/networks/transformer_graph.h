#pragma once

#include <optional>

#include "formats/networks/model_config.h"
#include "formats/networks/onnx_graph.h"

namespace lastseen {

enum class Precision {
  kFloat,
  kInt8,  ///< For the large matrices, which then take a quarter of the memory.
};

/// What a config says of a stack of transformer layers.
struct LayerStack {
  int layers = 12;
  int heads = 12;
  std::string activation;
  float epsilon = 1e-6F;

  /// These values, where the config gives no others.
  LayerStack as_set_by(const ModelConfig& config) const;
};

/// The names of the weights of an encoder's layers, after the prefix and the layer's number.
struct LayerNames {
  const char* first_norm = "layer_norm1";
  std::array<const char*, 4> attention{"self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj",
                                       "self_attn.out_proj"};
  const char* second_norm = "layer_norm2";
  bool layer_scale = false;
};

/// Writes the layers of transformers. Tokens have the shape 1 × count × width.
class TransformerGraph : public OnnxGraph {
 public:
  TransformerGraph(const Weights& weights, Precision precision)
      : OnnxGraph(17), weights_(weights), precision_(precision) {}

  Value weight(const std::string& name) { return constant(weights_.at(name)); }
  std::int64_t outputs_of(const std::string& layer) const { return weights_.at(layer + ".weight").shape.front(); }

  Value add(const Value& a, const Value& b) { return node("Add", {a, b}); }
  Value multiply(const Value& a, const Value& b) { return node("Mul", {a, b}); }
  Value reshape(const Value& value, const Integers& shape) { return node("Reshape", {value, integers(shape)}); }
  /// Tokens from `first` on, up to but without `end`.
  Value slice(const Value& tokens, std::int64_t first, std::int64_t end);

  /// Always in floats, as befits the small layers at a network's end.
  Value linear(const Value& tokens, const std::string& name);
  Value linear(const Value& tokens, const Tensor& matrix, const std::optional<Tensor>& bias);
  Value norm(const Value& tokens, const std::string& name, float epsilon);
  Value activation(const Value& values, const std::string& name);
  Value unit_length(const Value& vectors);

  /// A token for each patch of a picture, in reading order.
  Value patches(const Value& picture, const std::string& convolution);
  /// The rows of a table.
  Value look_up(const Value& ids, const std::string& table);
  /// The grid of `trained` × `trained` position embeddings, interpolated to `across` × `across`.
  Value resized_grid(const Value& positions, std::int64_t trained, std::int64_t across);

  /// Multi-head attention, given the queries, keys and values. `mask` is added to the scores, if it is not empty.
  Value attend(const std::array<Value, 3>& projected, std::int64_t width, int heads, const Value& mask = "");
  /// Layers that normalise before each branch, as ViT's do.
  Value encoder(Value tokens, const std::string& prefix, const LayerStack& stack, const LayerNames& names = {},
                const Value& mask = "");

 private:
  /// In the graph's precision.
  Value large_linear(const Value& tokens, const std::string& name);

  const Weights& weights_;
  Precision precision_;
};

}  // namespace lastseen
