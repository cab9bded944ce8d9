#pragma once

#include <memory>
#include <string>
#include <vector>

#include "perception/networks/runtime.h"

namespace lastseen {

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

/// Run by OpenCV, `batch` pictures at a time. It takes RGB scaled as ImageNet models do.
std::unique_ptr<Network> onnx_network(const fs::path& path, int side, int batch);
/// The vector is its first output: the mean over a map of features, or the first of a row of tokens.
std::unique_ptr<Network> picture_network(std::unique_ptr<Runtime> runtime);

/// `pieces` is its SentencePiece model.
std::unique_ptr<TextNetwork> siglip_text_network(std::unique_ptr<Runtime> runtime, const fs::path& pieces);
/// `merges` is the merges.txt of CLIP's tokenizer.
std::unique_ptr<TextNetwork> owlvit_text_network(std::unique_ptr<Runtime> runtime, const fs::path& merges);

/// For the whole process, as when timing them.
void use_one_thread_for_networks();

}  // namespace lastseen
