#pragma once

#include <memory>
#include <vector>

#include "core/clip.h"
#include "perception/networks/runtime.h"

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

/// Its labels are COCO's.
std::unique_ptr<Detector> detr_detector(std::unique_ptr<Runtime> runtime, const DetectorOptions& options = {});

/// As a share of their union.
double overlap_of(const Rectangle& a, const Rectangle& b);

/// `box` holds the centre and the size, as shares of the picture.
Rectangle rectangle_of(std::string label, double score, const Eigen::RowVector4f& box, const ColorImage& picture);

/// The surest first, without those that cover nearly the same pixels as a surer one, or much the same with its label.
std::vector<Rectangle> without_duplicates(std::vector<Rectangle> rectangles);

}  // namespace lastseen
