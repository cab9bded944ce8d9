#include <opencv2/imgproc.hpp>

#include "perception/networks/transformer.h"

namespace lastseen {

namespace {

class Dinov2 : public Network {
 public:
  explicit Dinov2(Weights weights)
      : weights_(std::move(weights)),
        embed_(weights_, "embeddings.patch_embeddings.projection"),
        encoder_(weights_, {"encoder.layer.", "norm1", "attention.attention.query", "attention.attention.key",
                            "attention.attention.value", "attention.output.dense", "norm2"}),
        norm_(weights_, "layernorm"),
        start_(starting_tokens()) {}

  int side() const override { return kPatch * kAcross; }

  Rows run(const std::vector<ColorImage>& pictures) const override {
    const auto count = static_cast<int>(pictures.size());
    Rows tokens = start_.replicate(count, 1);
    for (int i = 0; i < count; ++i)
      tokens.middleRows(i * start_.rows() + 1, kAcross * kAcross) +=
          embed_(patches_of(pictures[i], kPatch, imagenet_scaled));
    tokens = encoder_(std::move(tokens), count);
    Rows classes(count, tokens.cols());
    for (int i = 0; i < count; ++i) classes.row(i) = tokens.row(i * start_.rows());
    return norm_(std::move(classes));
  }

 private:
  static constexpr int kPatch = 14;
  /// A camera rarely gives a thing more than this many patches a side.
  static constexpr int kAcross = 8;

  /// The class token, and the positions of the patches, interpolated from the grid that it was trained with.
  Rows starting_tokens() const {
    const auto trained = rows_of(weights_.at("embeddings.position_embeddings"));
    const auto first = rows_of(weights_.at("embeddings.cls_token"));
    const auto across = static_cast<int>(std::sqrt(trained.rows() - 1));
    if (across < 1 || across * across + 1 != trained.rows() || first.cols() != trained.cols() ||
        weights_.at("embeddings.patch_embeddings.projection.weight").shape.front() != trained.cols())
      fail(Fault::kInvalid, "the model's position embeddings are not those of DINOv2");
    Rows tokens(1 + kAcross * kAcross, trained.cols());
    tokens.row(0) = first.row(0) + trained.row(0);
    for (Eigen::Index channel = 0; channel < trained.cols(); ++channel) {
      Eigen::VectorXf plane = trained.col(channel).tail(across * across);
      cv::Mat small;
      cv::resize(cv::Mat(across, across, CV_32F, plane.data()), small, {kAcross, kAcross}, 0, 0, cv::INTER_CUBIC);
      tokens.col(channel).tail(kAcross * kAcross) = Eigen::VectorXf::Map(small.ptr<float>(), kAcross * kAcross);
    }
    return tokens;
  }

  Weights weights_;
  Linear embed_;
  Encoder encoder_;
  LayerNorm norm_;
  Rows start_;
};

}  // namespace

bool is_dinov2(const Weights& weights) {
  return weights.has("embeddings.cls_token") && weights.has("encoder.layer.0.layer_scale1.lambda1") &&
         !weights.has("embeddings.register_tokens");
}

std::unique_ptr<Network> dinov2_network(Weights weights) { return std::make_unique<Dinov2>(std::move(weights)); }

}  // namespace lastseen
