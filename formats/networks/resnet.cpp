#include "formats/networks/resnet.h"

#include <cmath>

namespace lastseen {

namespace {

constexpr const char* kTransformersStem = "resnet.embedder.embedder.convolution.weight";

using Integers = OnnxGraph::Integers;

class ResnetWriter {
 public:
  ResnetWriter(OnnxGraph& graph, const Weights& weights)
      : graph_(graph), weights_(weights), timm_(!weights.has(kTransformersStem)) {}

  void classifier() {
    const std::vector<std::string> stages = trunk(graph_.input("input", {1, 3, 224, 224}));
    const auto pooled = [&](int stage) {
      return graph_.node("Flatten", {graph_.node("GlobalAveragePool", {stages[stage]})}, {{"axis", 1}});
    };
    const std::string head = timm_ ? "fc" : "classifier.1";
    const Tensor& matrix = weights_.at(head + ".weight");
    const std::string middle = pooled(2);
    const std::string last = pooled(3);
    const std::string logits = graph_.node(
        "Gemm", {last, graph_.constant(matrix), graph_.constant(weights_.at(head + ".bias"))}, {{"transB", 1}});
    graph_.output(graph_.node("Concat", {middle, last, logits}, {{"axis", 1}}),
                  {1, matrix.shape.back() * 3 / 2 + matrix.shape.front()});
  }

  std::string feature_map(const std::string& picture) { return trunk(picture).back(); }

 private:
  /// A convolution, and the batch normalisation after it.
  struct Unit {
    std::string convolution;
    std::string normalization;
  };

  static Unit unit_at(const std::string& prefix) { return {prefix + "convolution", prefix + "normalization"}; }

  /// Index -1 is the shortcut.
  Unit unit(int stage, int block, int index) const {
    if (timm_) {
      const std::string prefix = fmt::format("layer{}.{}.", stage + 1, block);
      if (index < 0) return {prefix + "downsample.0", prefix + "downsample.1"};
      return {fmt::format("{}conv{}", prefix, index + 1), fmt::format("{}bn{}", prefix, index + 1)};
    }
    const std::string prefix = fmt::format("resnet.encoder.stages.{}.layers.{}.", stage, block);
    return unit_at(index < 0 ? prefix + "shortcut." : fmt::format("{}layer.{}.", prefix, index));
  }

  bool has(const Unit& unit) const { return weights_.has(unit.convolution + ".weight"); }

  /// The normalisation is folded into the convolution.
  std::string convolve(const std::string& input, const Unit& unit, int stride) {
    const Tensor& kernel = weights_.at(unit.convolution + ".weight");
    const std::int64_t channels = kernel.shape.front();
    const auto statistic = [&](const char* name, std::int64_t channel) {
      const Tensor& tensor = weights_.at(unit.normalization + name);
      if (kernel.shape.size() != 4 || std::ssize(tensor.values) != channels)
        fail(Fault::kInvalid, "the weights of {} do not have the shape of a ResNet's", quote(unit.convolution));
      return tensor.values[channel];
    };
    std::vector<float> scaled(kernel.values.begin(), kernel.values.end());
    std::vector<float> bias;
    for (std::int64_t channel = 0; channel < channels; ++channel) {
      const float scale = statistic(".weight", channel) / std::sqrt(statistic(".running_var", channel) + 1e-5F);
      bias.push_back(statistic(".bias", channel) - scale * statistic(".running_mean", channel));
      const std::size_t each = scaled.size() / channels;
      for (float& value : std::span(scaled).subspan(channel * each, each)) value *= scale;
    }
    const std::int64_t side = kernel.shape.back();
    return graph_.node("Conv", {input, graph_.constant({kernel.shape, scaled}), graph_.constant({{channels}, bias})},
                       {{"kernel_shape", Integers{side, side}},
                        {"strides", Integers{stride, stride}},
                        {"pads", Integers(4, side / 2)}});
  }

  std::string residual_block(const std::string& input, int stage, int block) {
    const int units = has(unit(stage, block, 2)) ? 3 : 2;
    const int stride = stage > 0 && block == 0 ? 2 : 1;
    std::string value = input;
    for (int index = 0; index < units; ++index) {
      value = convolve(value, unit(stage, block, index), index == units - 2 ? stride : 1);
      if (index + 1 < units) value = graph_.node("Relu", {value});
    }
    const Unit shortcut = unit(stage, block, -1);
    return graph_.node("Relu",
                       {graph_.node("Add", {value, has(shortcut) ? convolve(input, shortcut, stride) : input})});
  }

  /// The output of each of the four stages.
  std::vector<std::string> trunk(const std::string& picture) {
    const Unit stem = timm_ ? Unit{"conv1", "bn1"} : unit_at("resnet.embedder.embedder.");
    std::string value = graph_.node("MaxPool", {graph_.node("Relu", {convolve(picture, stem, 2)})},
                                    {{"kernel_shape", Integers{3, 3}},
                                     {"strides", Integers{2, 2}},
                                     {"pads", Integers{1, 1, 1, 1}},
                                     {"ceil_mode", 0}});
    std::vector<std::string> stages;
    for (int stage = 0; stage < 4; ++stage) {
      for (int block = 0; block == 0 || has(unit(stage, block, 0)); ++block)
        value = residual_block(value, stage, block);
      stages.push_back(value);
    }
    return stages;
  }

  OnnxGraph& graph_;
  const Weights& weights_;
  bool timm_;
};

}  // namespace

bool is_resnet(const Weights& weights) {
  return weights.has(kTransformersStem) || (weights.has("conv1.weight") && weights.has("layer4.0.conv1.weight"));
}

std::int64_t resnet_classes(const Weights& weights) {
  return weights.at(weights.has(kTransformersStem) ? "classifier.1.bias" : "fc.bias").shape.front();
}

std::string resnet_as_onnx(const Weights& weights) {
  OnnxGraph graph(11);  // The newest that OpenCV 4.5 reads.
  ResnetWriter(graph, weights).classifier();
  return graph.finish();
}

OnnxGraph::Value add_resnet_trunk(OnnxGraph& graph, const OnnxGraph::Value& picture, const Weights& weights,
                                  const std::string& prefix) {
  Weights part;
  for (const auto& [name, tensor] : weights.tensors) {
    if (name.starts_with(prefix)) part.tensors[name.substr(prefix.size())] = tensor;
  }
  return ResnetWriter(graph, part).feature_map(picture);
}

}  // namespace lastseen
