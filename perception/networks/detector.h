#pragma once

#include <memory>
#include <vector>

#include "core/clip.h"
#include "core/file.h"
#include "core/image.h"
#include "core/weights.h"

namespace lastseen {

/// A trained network that finds things of known kinds in a picture. Safe from several threads.
class Detector {
 public:
  virtual ~Detector() = default;

  /// Each thing once, the surest first, inside the picture and in its pixels, whose centres have whole coordinates.
  virtual std::vector<Rectangle> find(const ColorImage& picture) const = 0;
};

struct DetectorOptions {
  /// Pictures are resized to this area, in their own shape. Time grows in step with it.
  int pixels = 300'000;
  double min_score = 0.9;  ///< DETR is nearly sure of most that is there, and guesses freely below this.
};

/// DETR, of Carion et al., as the transformers library names its weights. Its labels are COCO's.
bool is_detr(const Weights& weights);
/// What the names of its ResNet's weights begin with.
constexpr const char* kDetrTrunkPrefix = "model.backbone.conv_encoder.model.";
/// `trunk` is that ResNet as ONNX.
std::unique_ptr<Detector> detr_detector(Weights weights, const fs::path& trunk, const DetectorOptions& options = {});

/// The surest first, without those that cover nearly the same pixels as a surer one, or much the same with its label.
std::vector<Rectangle> without_duplicates(std::vector<Rectangle> rectangles);

}  // namespace lastseen
