#include "formats/networks/transformer_graph.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lastseen {

namespace {

/// Each row of a matrix as whole numbers, times a scale of its own.
struct QuantizedRows {
  std::vector<std::int8_t> values;
  std::vector<float> scales;

  QuantizedRows(const Tensor& matrix, float largest) : values(matrix.values.size()) {
    const std::size_t width = matrix.values.size() / matrix.shape.front();
    for (std::size_t first = 0; first < values.size(); first += width) {
      float peak = 1e-20F;
      for (const float value : matrix.values.subspan(first, width)) peak = std::max(peak, std::abs(value));
      scales.push_back(peak / largest);
      for (std::size_t i = first; i < first + width; ++i)
        values[i] = static_cast<std::int8_t>(std::lrint(matrix.values[i] / scales.back()));
    }
  }
};

}  // namespace

LayerStack LayerStack::as_set_by(const ModelConfig& config) const {
  LayerStack stack{config.count("num_hidden_layers", layers), config.count("num_attention_heads", heads),
                   config.text("hidden_act", activation), config.number("layer_norm_eps", epsilon)};
  if (stack.activation != "gelu" && stack.activation != "gelu_pytorch_tanh" && stack.activation != "quick_gelu")
    config.refuse("hidden_act");
  return stack;
}

OnnxGraph::Value TransformerGraph::slice(const Value& tokens, std::int64_t first, std::int64_t end) {
  return node("Slice", {tokens, integers({first}), integers({end}), integers({1})});
}

OnnxGraph::Value TransformerGraph::linear(const Value& tokens, const std::string& name) {
  const std::string bias = name + ".bias";
  return linear(tokens, weights_.at(name + ".weight"),
                weights_.has(bias) ? std::optional(weights_.at(bias)) : std::nullopt);
}

OnnxGraph::Value TransformerGraph::linear(const Value& tokens, const Tensor& matrix,
                                          const std::optional<Tensor>& bias) {
  const std::int64_t outputs = matrix.shape.front();
  const Value rows = constant({{outputs, std::ssize(matrix.values) / outputs}, matrix.values});
  const Value product = node("MatMul", {tokens, node("Transpose", {rows}, {{"perm", Integers{1, 0}}})});
  return bias ? add(product, constant(*bias)) : product;
}

OnnxGraph::Value TransformerGraph::large_linear(const Value& tokens, const std::string& name) {
  if (precision_ == Precision::kFloat) return linear(tokens, name);
  // Seven bits, since processors without VNNI add pairs of products in 16 bits, which eight would overflow.
  const Tensor& matrix = weights_.at(name + ".weight");
  const QuantizedRows quantized(matrix, 63);
  const Value rows = node("DequantizeLinear",
                          {constant(Type::kSigned8, matrix.shape, std::as_bytes(std::span(quantized.values))),
                           constant({{matrix.shape.front()}, quantized.scales})},
                          {{"axis", 0}});
  // Each token is scaled to its own range, so no pictures are needed to calibrate a fixed one.
  const Value peak = add(node("ReduceMax", {node("Abs", {tokens})}, {{"axes", Integers{-1}}}), number(1e-12F));
  const Value step = number(1.0F / 127);
  const Value zero = constant(Type::kUnsigned8, {}, std::array{std::byte{128}});
  const Value bytes = node("QuantizeLinear", {node("Div", {tokens, peak}), step, zero});
  const Value product = node(
      "MatMul", {node("DequantizeLinear", {bytes, step, zero}), node("Transpose", {rows}, {{"perm", Integers{1, 0}}})});
  return add(multiply(product, peak), weight(name + ".bias"));
}

OnnxGraph::Value TransformerGraph::norm(const Value& tokens, const std::string& name, float epsilon) {
  return node("LayerNormalization", {tokens, weight(name + ".weight"), weight(name + ".bias")}, {{"epsilon", epsilon}});
}

OnnxGraph::Value TransformerGraph::activation(const Value& values, const std::string& name) {
  if (name == "quick_gelu") return multiply(values, node("Sigmoid", {multiply(values, number(1.702F))}));
  Value curve;
  if (name == "gelu") {
    curve = node("Erf", {node("Div", {values, number(std::numbers::sqrt2_v<float>)})});
  } else {
    const Value cubic = add(values, multiply(node("Pow", {values, number(3)}), number(0.044715F)));
    curve = node("Tanh", {multiply(cubic, number(std::sqrt(2 / std::numbers::pi_v<float>)))});
  }
  return multiply(multiply(values, add(curve, number(1))), number(0.5F));
}

OnnxGraph::Value TransformerGraph::unit_length(const Value& vectors) {
  return node("LpNormalization", {vectors}, {{"axis", -1}});
}

OnnxGraph::Value TransformerGraph::patches(const Value& picture, const std::string& convolution) {
  const Tensor& kernel = weights_.at(convolution + ".weight");
  std::vector<Value> inputs{picture, constant(kernel)};
  if (weights_.has(convolution + ".bias")) inputs.push_back(weight(convolution + ".bias"));
  const Value map = node("Conv", inputs, {{"strides", Integers{kernel.shape.back(), kernel.shape.back()}}});
  return node("Transpose", {reshape(map, {1, kernel.shape.front(), -1})}, {{"perm", Integers{0, 2, 1}}});
}

OnnxGraph::Value TransformerGraph::look_up(const Value& ids, const std::string& table) {
  if (precision_ == Precision::kFloat) return node("Gather", {weight(table), ids});
  const Tensor& matrix = weights_.at(table);
  const QuantizedRows quantized(matrix, 127);
  const Value rows =
      node("Gather", {constant(Type::kSigned8, matrix.shape, std::as_bytes(std::span(quantized.values))), ids});
  return multiply(node("Cast", {rows}, {{"to", static_cast<int>(Type::kFloat)}}),
                  node("Gather", {constant({{matrix.shape.front(), 1}, quantized.scales}), ids}));
}

OnnxGraph::Value TransformerGraph::resized_grid(const Value& positions, std::int64_t trained, std::int64_t across) {
  const Value planes =
      node("Transpose", {reshape(positions, {1, trained, trained, -1})}, {{"perm", Integers{0, 3, 1, 2}}});
  const Value sides =
      node("Concat", {node("Shape", {planes}, {{"end", 2}}), integers({across, across})}, {{"axis", 0}});
  const Value resized = node("Resize", {planes, "", "", sides}, {{"mode", "cubic"}});
  return reshape(node("Transpose", {resized}, {{"perm", Integers{0, 2, 3, 1}}}), {1, across * across, -1});
}

OnnxGraph::Value TransformerGraph::attend(const std::array<Value, 3>& projected, std::int64_t width, int heads,
                                          const Value& mask) {
  if (width % heads != 0)
    fail(Fault::kInvalid, "the model's width of {} cannot be shared among its {} attention heads", width, heads);
  const auto& [queries, keys, values] = projected;
  const std::int64_t head_width = width / heads;
  const auto by_head = [&](const Value& tokens, const Integers& order) {
    return node("Transpose", {reshape(tokens, {1, -1, heads, head_width})}, {{"perm", order}});
  };
  Value scores = multiply(node("MatMul", {by_head(queries, {0, 2, 1, 3}), by_head(keys, {0, 2, 3, 1})}),
                          number(1 / std::sqrt(static_cast<float>(head_width))));
  if (!mask.empty()) scores = add(scores, mask);
  const Value mixed = node("MatMul", {node("Softmax", {scores}, {{"axis", 3}}), by_head(values, {0, 2, 1, 3})});
  return reshape(node("Transpose", {mixed}, {{"perm", Integers{0, 2, 1, 3}}}), {1, -1, width});
}

OnnxGraph::Value TransformerGraph::encoder(Value tokens, const std::string& prefix, const LayerStack& stack,
                                           const LayerNames& names, const Value& mask) {
  if (weights_.has(fmt::format("{}{}.mlp.fc1.weight", prefix, stack.layers)))
    fail(Fault::kInvalid, "the model has more than the {} layers that its config.json gives", stack.layers);
  for (int layer = 0; layer < stack.layers; ++layer) {
    const auto part = [&](const char* name) { return fmt::format("{}{}.{}", prefix, layer, name); };
    const auto add_branch = [&](const Value& branch, const char* scale) {
      tokens = add(tokens, names.layer_scale ? multiply(branch, weight(part(scale))) : branch);
    };
    const Value normal = norm(tokens, part(names.first_norm), stack.epsilon);
    const auto& [query, key, value, output] = names.attention;
    const std::array projected{large_linear(normal, part(query)), large_linear(normal, part(key)),
                               large_linear(normal, part(value))};
    add_branch(large_linear(attend(projected, outputs_of(part(query)), stack.heads, mask), part(output)),
               "layer_scale1.lambda1");
    const Value wide = large_linear(norm(tokens, part(names.second_norm), stack.epsilon), part("mlp.fc1"));
    add_branch(large_linear(activation(wide, stack.activation), part("mlp.fc2")), "layer_scale2.lambda1");
  }
  return tokens;
}

}  // namespace lastseen
