#pragma once

#include <Eigen/Core>
#include <memory>
#include <string>
#include <vector>

#include "core/file.h"
#include "core/image.h"
#include "core/weights.h"

namespace lastseen {

/// One vector in each row.
using Rows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A trained network that makes a vector of a picture. Safe from several threads.
class Network {
 public:
  virtual ~Network() = default;

  /// Pictures are square, with this many pixels a side.
  virtual int side() const = 0;
  virtual Rows run(const std::vector<ColorImage>& pictures) const = 0;
};

/// A network that puts words near the pictures that they describe. Safe from several threads.
class TextNetwork {
 public:
  virtual ~TextNetwork() = default;

  virtual Eigen::VectorXf run(const std::string& text) const = 0;
};

/// A vector for each cell of a grid over a picture.
struct FeatureMap {
  int columns = 0;
  int rows = 0;
  Rows cells;  ///< In reading order.
};

/// The convolutions of a network, which take a picture of any size. Safe from several threads.
class Trunk {
 public:
  virtual ~Trunk() = default;

  virtual FeatureMap run(const ColorImage& picture) const = 0;
};

/// Run by OpenCV, `batch` pictures at a time. It takes RGB scaled as ImageNet models do.
std::unique_ptr<Network> onnx_network(const fs::path& path, int side, int batch);
std::unique_ptr<Trunk> onnx_trunk(const fs::path& path);

/// For the whole process, as when timing them.
void use_one_thread_for_networks();

/// DINOv2, of Oquab et al. The vector is its class token.
bool is_dinov2(const Weights& weights);
std::unique_ptr<Network> dinov2_network(Weights weights);

/// The two halves of SigLIP, of Zhai et al. `pieces` is its SentencePiece model.
bool is_siglip(const Weights& weights);
std::unique_ptr<Network> siglip_picture_network(Weights weights);
std::unique_ptr<TextNetwork> siglip_text_network(Weights weights, const fs::path& pieces);

/// One channel of a pixel, as networks that were trained on ImageNet take it.
inline float imagenet_scaled(const Rgb& color, int channel) {
  constexpr std::array kMean{0.485F, 0.456F, 0.406F};
  constexpr std::array kDeviation{0.229F, 0.224F, 0.225F};
  return (static_cast<float>(color[channel]) / 255 - kMean[channel]) / kDeviation[channel];
}

}  // namespace lastseen
