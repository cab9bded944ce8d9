#include "formats/networks/architectures.h"

#include <cmath>
#include <numbers>

#include "core/image.h"
#include "formats/networks/resnet.h"

namespace lastseen {

namespace {

using Integers = OnnxGraph::Integers;
using Channels = std::array<float, 3>;

constexpr const char* kDetrTrunk = "model.backbone.conv_encoder.model.";

/// The picture, scaled by the mean and deviation that a model was trained with.
OnnxGraph::Value picture_input(TransformerGraph& graph, std::int64_t side, const Channels& mean,
                               const Channels& deviation) {
  Channels gain{};
  Channels offset{};
  for (int i = 0; i < 3; ++i) {
    gain.at(i) = kImagenetDeviation.at(i) / deviation.at(i);
    offset.at(i) = (kImagenetMean.at(i) - mean.at(i)) / deviation.at(i);
  }
  const auto scaled = graph.multiply(graph.input("picture", {1, 3, side, side}), graph.constant({{3, 1, 1}, gain}));
  return graph.add(scaled, graph.constant({{3, 1, 1}, offset}));
}

/// How many patches a side a table of position embeddings is for, after its first `others`.
std::int64_t grid_side(const Tensor& positions, int others) {
  const std::int64_t count = std::ssize(positions.values) / positions.shape.back() - others;
  const std::int64_t side = std::llround(std::sqrt(count));
  if (side < 1 || side * side != count) fail(Fault::kInvalid, "the model's position embeddings do not form a square");
  return side;
}

/// The token ids, and their embeddings with those of their positions.
std::pair<OnnxGraph::Value, OnnxGraph::Value> text_input(TransformerGraph& graph, const Weights& weights,
                                                         const std::string& half) {
  const Tensor& positions = weights.at(half + "embeddings.position_embedding.weight");
  const auto ids = graph.input("ids", {1, positions.shape.front()}, OnnxGraph::Type::kSigned64);
  const auto words = graph.look_up(ids, half + "embeddings.token_embedding.weight");
  return {ids, graph.add(words, graph.constant(positions))};
}

/// The logits of a box around each patch, which OWL-ViT's box head only corrects.
std::vector<float> box_prior(std::int64_t across) {
  const auto logit = [&](std::int64_t patches) {
    const float share = static_cast<float>(patches) / static_cast<float>(across);
    return std::log(share + 1e-4F) - std::log1p(1e-4F - share);
  };
  std::vector<float> prior;
  for (std::int64_t patch = 0; patch < across * across; ++patch)
    prior.insert(prior.end(), {logit(patch % across + 1), logit(patch / across + 1), logit(1), logit(1)});
  return prior;
}

/// For each cell of a feature map, sines and cosines of its row and then of its column, as shares of a full turn.
OnnxGraph::Value sine_positions(TransformerGraph& graph, const OnnxGraph::Value& map, std::int64_t width) {
  const std::int64_t half = width / 2;
  std::vector<float> frequencies;
  std::vector<float> phases;
  for (std::int64_t channel = 0; channel < half; ++channel) {
    frequencies.push_back(static_cast<float>(
        2 * std::numbers::pi / std::pow(1e4, static_cast<double>(channel - channel % 2) / static_cast<double>(half))));
    phases.push_back(channel % 2 == 0 ? 0 : std::numbers::pi_v<float> / 2);
  }
  const auto ones = graph.node("Expand", {graph.number(1), graph.node("Shape", {map}, {{"start", 2}})});
  const auto waves = [&](std::int64_t axis) {
    const auto counted = graph.node("CumSum", {ones, graph.reshape(graph.integers({axis}), {})});
    const auto shares = graph.reshape(graph.node("Div", {counted, graph.node("ReduceMax", {counted})}), {1, -1, 1});
    const auto angles = graph.multiply(shares, graph.constant({{half}, frequencies}));
    return graph.node("Sin", {graph.add(angles, graph.constant({{half}, phases}))});
  };
  return graph.node("Concat", {waves(0), waves(1)}, {{"axis", 2}});
}

}  // namespace

std::string architecture_of(const Weights& weights) {
  if (weights.has("encoder.layer.0.layer_scale1.lambda1") && !weights.has("embeddings.register_tokens"))
    return "dinov2";
  if (weights.has("vision_model.head.probe") && weights.has("text_model.head.weight")) return "siglip";
  if (weights.has("owlvit.text_projection.weight") && weights.has("box_head.dense0.weight")) return "owlvit";
  if (weights.has(std::string(kDetrTrunk) + "conv1.weight") && weights.has("model.query_position_embeddings.weight"))
    return "detr";
  return is_resnet(weights) ? "resnet" : "";
}

std::string dinov2_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision, int across) {
  config.require("model_type", "dinov2");
  config.require("use_swiglu_ffn", false);
  config.require("qkv_bias", true);
  const std::string embed = "embeddings.patch_embeddings.projection";
  const Tensor& trained = weights.at("embeddings.position_embeddings");
  const std::int64_t width = trained.shape.back();
  const LayerStack stack =
      LayerStack{.heads = static_cast<int>(std::max<std::int64_t>(width / 64, 1)), .activation = "gelu"}.as_set_by(
          config);
  const std::int64_t side = across * weights.at(embed + ".weight").shape.back();

  TransformerGraph graph(weights, precision);
  const auto patches = graph.patches(graph.input("picture", {1, 3, side, side}), embed);
  const auto grid =
      graph.resized_grid(graph.constant({{std::ssize(trained.values) - width}, trained.values.subspan(width)}),
                         grid_side(trained, 1), across);
  const auto first =
      graph.add(graph.weight("embeddings.cls_token"), graph.constant({{width}, trained.values.first(width)}));
  const auto tokens = graph.encoder(
      graph.node("Concat", {first, graph.add(patches, grid)}, {{"axis", 1}}), "encoder.layer.", stack,
      {"norm1",
       {"attention.attention.query", "attention.attention.key", "attention.attention.value", "attention.output.dense"},
       "norm2",
       true});
  graph.output(graph.norm(graph.slice(tokens, 0, 1), "layernorm", stack.epsilon), {1, 1, width});
  return graph.finish();
}

std::string siglip_pictures_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision) {
  config.require("model_type", "siglip");
  const LayerStack stack = LayerStack{.activation = "gelu_pytorch_tanh"}.as_set_by(config.part("vision_config"));
  const std::string embed = "vision_model.embeddings.patch_embedding";
  const Tensor& positions = weights.at("vision_model.embeddings.position_embedding.weight");
  const std::int64_t width = positions.shape.back();

  TransformerGraph graph(weights, precision);
  const auto picture = picture_input(graph, grid_side(positions, 0) * weights.at(embed + ".weight").shape.back(),
                                     {0.5F, 0.5F, 0.5F}, {0.5F, 0.5F, 0.5F});
  const auto patches = graph.patches(picture, embed);
  auto tokens = graph.encoder(graph.add(patches, graph.constant(positions)), "vision_model.encoder.layers.", stack);
  tokens = graph.norm(tokens, "vision_model.post_layernorm", stack.epsilon);

  // A learned probe attends to all tokens.
  const std::string head = "vision_model.head.";
  const auto project = [&](int third, const OnnxGraph::Value& input) {
    const auto part = [&](const char* name) {
      const std::span<const float> all = weights.at(head + name).values;
      return Tensor{{width}, all.subspan(third * all.size() / 3, all.size() / 3)};
    };
    return graph.linear(input, part("attention.in_proj_weight"), part("attention.in_proj_bias"));
  };
  const std::array asked{project(0, graph.weight(head + "probe")), project(1, tokens), project(2, tokens)};
  const auto pooled = graph.linear(graph.attend(asked, width, stack.heads), head + "attention.out_proj");
  const auto wide = graph.linear(graph.norm(pooled, head + "layernorm", stack.epsilon), head + "mlp.fc1");
  const auto branch = graph.linear(graph.activation(wide, stack.activation), head + "mlp.fc2");
  graph.output(graph.unit_length(graph.add(pooled, branch)), {1, 1, width});
  return graph.finish();
}

std::string siglip_text_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision) {
  const LayerStack stack = LayerStack{.activation = "gelu_pytorch_tanh"}.as_set_by(config.part("text_config"));
  TransformerGraph graph(weights, precision);
  const auto tokens =
      graph.encoder(text_input(graph, weights, "text_model.").second, "text_model.encoder.layers.", stack);
  const auto last = graph.norm(graph.slice(tokens, -1, std::numeric_limits<int>::max()), "text_model.final_layer_norm",
                               stack.epsilon);
  graph.output(graph.unit_length(graph.linear(last, "text_model.head")), {1, 1, graph.outputs_of("text_model.head")});
  return graph.finish();
}

std::string owlvit_pictures_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision) {
  config.require("model_type", "owlvit");
  const LayerStack stack =
      LayerStack{.activation = "quick_gelu", .epsilon = 1e-5F}.as_set_by(config.part("vision_config"));
  const std::string half = "owlvit.vision_model.";
  const Tensor& positions = weights.at(half + "embeddings.position_embedding.weight");
  const std::int64_t across = grid_side(positions, 1);
  const std::int64_t count = across * across;

  TransformerGraph graph(weights, precision);
  const auto picture =
      picture_input(graph, across * weights.at(half + "embeddings.patch_embedding.weight").shape.back(),
                    {0.48145466F, 0.4578275F, 0.40821073F}, {0.26862954F, 0.26130258F, 0.27577711F});
  auto tokens = graph.node("Concat",
                           {graph.reshape(graph.weight(half + "embeddings.class_embedding"), {1, 1, -1}),
                            graph.patches(picture, half + "embeddings.patch_embedding")},
                           {{"axis", 1}});
  tokens = graph.norm(graph.add(tokens, graph.constant(positions)), half + "pre_layernorm", stack.epsilon);
  tokens = graph.norm(graph.encoder(tokens, half + "encoder.layers.", stack), half + "post_layernorm", stack.epsilon);
  const auto whole = graph.slice(tokens, 0, 1);
  tokens = graph.norm(graph.multiply(graph.slice(tokens, 1, count + 1), whole), "layer_norm", stack.epsilon);

  auto boxes = graph.activation(graph.linear(tokens, "box_head.dense0"), "gelu");
  boxes = graph.linear(graph.activation(graph.linear(boxes, "box_head.dense1"), "gelu"), "box_head.dense2");
  const std::vector<float> prior = box_prior(across);
  graph.output(graph.node("Sigmoid", {graph.add(boxes, graph.constant({{count, 4}, prior}))}), {1, count, 4});

  const auto shifted = graph.node(
      "Concat",
      {graph.unit_length(graph.linear(tokens, "class_head.dense0")), graph.linear(tokens, "class_head.logit_shift")},
      {{"axis", 2}});
  const auto scale = graph.node("Elu", {graph.linear(tokens, "class_head.logit_scale")});
  graph.output(graph.multiply(shifted, graph.add(scale, graph.number(1))),
               {1, count, graph.outputs_of("class_head.dense0") + 1});
  return graph.finish();
}

std::string owlvit_text_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision) {
  const LayerStack stack =
      LayerStack{.heads = 8, .activation = "quick_gelu", .epsilon = 1e-5F}.as_set_by(config.part("text_config"));
  const std::string half = "owlvit.text_model.";
  const std::int64_t length = weights.at(half + "embeddings.position_embedding.weight").shape.front();
  std::vector<float> causal(length * length);
  for (std::int64_t i = 0; i < length * length; ++i) causal[i] = i % length > i / length ? -1e9F : 0;

  TransformerGraph graph(weights, precision);
  const auto [ids, embedded] = text_input(graph, weights, half);
  const auto tokens =
      graph.encoder(embedded, half + "encoder.layers.", stack, {}, graph.constant({{1, 1, length, length}, causal}));
  // The end token stands for the text, and has the greatest id.
  const auto end =
      graph.node("Gather", {tokens, graph.node("ArgMax", {ids}, {{"axis", 1}, {"keepdims", 0}})}, {{"axis", 1}});
  const auto vector = graph.unit_length(
      graph.linear(graph.norm(end, half + "final_layer_norm", stack.epsilon), "owlvit.text_projection"));
  graph.output(graph.node("Concat", {vector, graph.reshape(graph.number(1), {1, 1, 1})}, {{"axis", 2}}),
               {1, 1, graph.outputs_of("owlvit.text_projection") + 1});
  return graph.finish();
}

std::string detr_as_onnx(const Weights& weights, const ModelConfig& config) {
  constexpr float kEpsilon = 1e-5F;
  config.require("model_type", "detr");
  config.require("activation_function", "relu");
  config.require("position_embedding_type", "sine");
  config.require("dilation", false);
  TransformerGraph graph(weights, Precision::kFloat);
  const std::int64_t width = graph.outputs_of("model.input_projection");
  using Value = OnnxGraph::Value;

  // Positions go into queries and keys at every layer, and never into values. Each branch is added, and then
  // normalised.
  const auto attend = [&](const std::string& name, int heads, const Value& tokens, const Value& positions,
                          const Value& asked, const Value& asked_positions) {
    const std::array projected{graph.linear(graph.add(tokens, positions), name + ".q_proj"),
                               graph.linear(graph.add(asked, asked_positions), name + ".k_proj"),
                               graph.linear(asked, name + ".v_proj")};
    const Value branch = graph.linear(graph.attend(projected, width, heads), name + ".out_proj");
    return graph.norm(graph.add(tokens, branch), name + "_layer_norm", kEpsilon);
  };
  const auto rectified = [&](const Value& tokens, const std::string& name) {
    return graph.node("Relu", {graph.linear(tokens, name)});
  };
  const auto layer_name = [](const char* half, int index, const char* part = "") {
    return fmt::format("model.{}.layers.{}.{}", half, index, part);
  };
  const auto feed_forward = [&](const std::string& layer, const Value& tokens) {
    return graph.norm(graph.add(tokens, graph.linear(rectified(tokens, layer + "fc1"), layer + "fc2")),
                      layer + "final_layer_norm", kEpsilon);
  };

  const Value map =
      add_resnet_trunk(graph, graph.input("picture", {1, 3, OnnxGraph::kAny, OnnxGraph::kAny}), weights, kDetrTrunk);
  const Value positions = sine_positions(graph, map, width);
  Value cells = graph.patches(map, "model.input_projection");
  for (int i = 0; i < config.count("encoder_layers", 6); ++i) {
    cells = feed_forward(layer_name("encoder", i),
                         attend(layer_name("encoder", i, "self_attn"), config.count("encoder_attention_heads", 8),
                                cells, positions, cells, positions));
  }
  const std::int64_t count = graph.outputs_of("model.query_position_embeddings");
  const Value queries = graph.reshape(graph.weight("model.query_position_embeddings.weight"), {1, count, width});
  const int heads = config.count("decoder_attention_heads", 8);
  Value answers = graph.multiply(queries, graph.number(0));
  for (int i = 0; i < config.count("decoder_layers", 6); ++i) {
    answers = attend(layer_name("decoder", i, "self_attn"), heads, answers, queries, answers, queries);
    answers = feed_forward(layer_name("decoder", i),
                           attend(layer_name("decoder", i, "encoder_attn"), heads, answers, queries, cells, positions));
  }
  answers = graph.norm(answers, "model.decoder.layernorm", kEpsilon);

  const Value boxes = rectified(rectified(answers, "bbox_predictor.layers.0"), "bbox_predictor.layers.1");
  graph.output(graph.node("Sigmoid", {graph.linear(boxes, "bbox_predictor.layers.2")}), {1, count, 4});
  graph.output(graph.node("Softmax", {graph.linear(answers, "class_labels_classifier")}),
               {1, count, graph.outputs_of("class_labels_classifier")});
  return graph.finish();
}

}  // namespace lastseen
