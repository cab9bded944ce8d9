#include <numbers>
#include <opencv2/imgproc.hpp>

#include "perception/labels/coco.h"
#include "perception/networks/detector.h"
#include "perception/networks/transformer.h"

namespace lastseen {

namespace {

constexpr float kDetrEpsilon = 1e-5F;

/// Attention, added to its input and then normalised.
class DetrAttention {
 public:
  DetrAttention(const Weights& weights, const std::string& name)
      : query_(weights, name + ".q_proj"),
        key_(weights, name + ".k_proj"),
        value_(weights, name + ".v_proj"),
        output_(weights, name + ".out_proj"),
        norm_(weights, name + "_layer_norm", kDetrEpsilon) {}

  /// Positions go into queries and keys at every layer, and never into values.
  Rows operator()(const Rows& tokens, const Rows& positions, const Rows& asked, const Rows& asked_positions) const {
    constexpr int kHeadSize = 32;
    const Rows answers = attend(query_(tokens + positions), key_(asked + asked_positions), value_(asked), kHeadSize);
    return norm_(sum_of(tokens, output_(answers)));
  }

 private:
  Linear query_;
  Linear key_;
  Linear value_;
  Linear output_;
  LayerNorm norm_;
};

/// Of the encoder, or with `across` of the decoder.
struct DetrLayer {
  DetrAttention within;
  std::optional<DetrAttention> across;
  Linear widen;
  Linear narrow;
  LayerNorm norm;

  Rows fed_forward(const Rows& tokens) const { return norm(sum_of(tokens, narrow(widen(tokens).cwiseMax(0)))); }
};

std::vector<DetrLayer> detr_layers(const Weights& weights, const char* half) {
  std::vector<DetrLayer> layers;
  const auto part = [&](const char* name) { return fmt::format("model.{}.layers.{}.{}", half, layers.size(), name); };
  while (layers.empty() || weights.has(part("fc1.weight"))) {
    std::optional<DetrAttention> across;
    if (weights.has(part("encoder_attn.q_proj.weight"))) across.emplace(weights, part("encoder_attn"));
    layers.push_back({{weights, part("self_attn")},
                      across,
                      {weights, part("fc1")},
                      {weights, part("fc2")},
                      {weights, part("final_layer_norm"), kDetrEpsilon}});
  }
  return layers;
}

/// For each cell, sines and cosines of its row and then of its column, as shares of a full turn.
Rows sine_positions(int columns, int rows, int width) {
  const int half = width / 2;
  Rows positions(columns * rows, width);
  for (int channel = 0; channel < width; ++channel) {
    const double frequency = 2 * std::numbers::pi / std::pow(1e4, static_cast<double>(channel % half & ~1) / half);
    for (int cell = 0; cell < columns * rows; ++cell) {
      const int row = cell / columns;
      const double angle = frequency * (channel < half ? (row + 1.0) / rows : (cell % columns + 1.0) / columns);
      positions(cell, channel) = static_cast<float>(channel % 2 == 0 ? std::sin(angle) : std::cos(angle));
    }
  }
  return positions;
}

/// To about `pixels` in all, in whole cells of the trunk.
ColorImage fitted_for_detr(ColorImage picture, int pixels) {
  constexpr int kCellPixels = 32;
  constexpr double kMaxCells = 64;  // On a side, so that a strip of a picture takes no more time than any other.
  const double scale = std::sqrt(static_cast<double>(pixels) / picture.size());
  const auto fit = [&](int side) {
    return kCellPixels * static_cast<int>(std::clamp(std::round(side * scale / kCellPixels), 2.0, kMaxCells));
  };
  ColorImage result(fit(picture.width), fit(picture.height));
  cv::Mat target(result.height, result.width, CV_8UC3, result.pixels.data());
  cv::resize(cv::Mat(picture.height, picture.width, CV_8UC3, picture.pixels.data()), target, target.size(), 0, 0,
             scale < 1 ? cv::INTER_AREA : cv::INTER_LINEAR);
  return result;
}

class Detr : public Detector {
 public:
  Detr(Weights weights, const fs::path& trunk, const DetectorOptions& options)
      : weights_(std::move(weights)),
        options_(options),
        trunk_(onnx_trunk(trunk)),
        project_(weights_, "model.input_projection"),
        encoder_(detr_layers(weights_, "encoder")),
        decoder_(detr_layers(weights_, "decoder")),
        queries_(rows_of(weights_.at("model.query_position_embeddings.weight"))),
        norm_(weights_, "model.decoder.layernorm", kDetrEpsilon),
        classify_(weights_, "class_labels_classifier"),
        place_{Linear(weights_, "bbox_predictor.layers.0"), Linear(weights_, "bbox_predictor.layers.1"),
               Linear(weights_, "bbox_predictor.layers.2")} {
    const std::size_t classes = weights_.at("class_labels_classifier.bias").values.size() - 1;
    if (classes != kCocoLabels.size())
      fail(Fault::kInvalid, "this DETR knows {} classes; only one with the {} of COCO can be used", classes,
           kCocoLabels.size());
    if (weights_.at("bbox_predictor.layers.2.bias").values.size() != 4 ||
        std::ssize(weights_.at("model.input_projection.bias").values) != queries_.cols())
      fail(Fault::kInvalid, "the model's weights do not have the shapes of DETR's");
  }

  std::vector<Rectangle> find(const ColorImage& picture) const override {
    if (picture.empty()) return {};
    const Rows answers = decode(trunk_->run(fitted_for_detr(picture, options_.pixels)));
    const Rows logits = classify_(answers);
    const Rows places = place_[2](place_[1](place_[0](answers).cwiseMax(0)).cwiseMax(0));
    std::vector<Rectangle> found;
    for (Eigen::Index i = 0; i < answers.rows(); ++i) {
      // The last class is "nothing".
      Eigen::Index best = 0;
      const float top = logits.row(i).head(logits.cols() - 1).maxCoeff(&best);
      const double score = 1 / (logits.row(i).array() - top).min(40).exp().sum();
      if (score >= options_.min_score && !kCocoLabels.at(best).empty())
        found.push_back(rectangle_of(kCocoLabels.at(best), score, places.row(i), picture));
    }
    std::erase_if(found, [](const Rectangle& r) { return !(r.right - r.left >= 1 && r.bottom - r.top >= 1); });
    return without_duplicates(std::move(found));
  }

 private:
  /// `place` holds the logits of the centre and the size, as shares of the picture.
  static Rectangle rectangle_of(std::string_view label, double score, const Eigen::RowVector4f& place,
                                const ColorImage& picture) {
    const Eigen::Array4d shares = (1 + (-place.transpose().cast<double>().array()).exp()).inverse();
    const Eigen::Array2d size(picture.width, picture.height);
    const auto corner = [&](double side) -> Eigen::Array2d {
      return ((shares.head<2>() + side * shares.tail<2>()) * size - 0.5).max(0).min(size - 1);
    };
    return {std::string(label), score, corner(-0.5).x(), corner(-0.5).y(), corner(0.5).x(), corner(0.5).y()};
  }

  /// One vector for each query.
  Rows decode(const FeatureMap& features) const {
    Rows cells = project_(features.cells);
    const Rows positions = sine_positions(features.columns, features.rows, static_cast<int>(cells.cols()));
    for (const DetrLayer& layer : encoder_) cells = layer.fed_forward(layer.within(cells, positions, cells, positions));
    Rows answers = Rows::Zero(queries_.rows(), queries_.cols());
    for (const DetrLayer& layer : decoder_) {
      answers = layer.within(answers, queries_, answers, queries_);
      if (layer.across) answers = (*layer.across)(answers, queries_, cells, positions);
      answers = layer.fed_forward(answers);
    }
    return norm_(std::move(answers));
  }

  Weights weights_;
  DetectorOptions options_;
  std::unique_ptr<Trunk> trunk_;
  Linear project_;
  std::vector<DetrLayer> encoder_;
  std::vector<DetrLayer> decoder_;
  Rows queries_;
  LayerNorm norm_;
  Linear classify_;
  std::array<Linear, 3> place_;
};

}  // namespace

bool is_detr(const Weights& weights) {
  return weights.has(std::string(kDetrTrunkPrefix) + "conv1.weight") &&
         weights.has("model.query_position_embeddings.weight") &&
         weights.has("model.decoder.layers.0.encoder_attn.q_proj.weight");
}

std::unique_ptr<Detector> detr_detector(Weights weights, const fs::path& trunk, const DetectorOptions& options) {
  return std::make_unique<Detr>(std::move(weights), trunk, options);
}

}  // namespace lastseen
