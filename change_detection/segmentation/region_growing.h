#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "change_detection/segmentation/segment.h"

namespace lastseen {

/// What other sweeps say about a pixel.
enum class PixelLabel : std::uint8_t {
  kUnasked,
  kTaken,  ///< It has no reading, or belongs to something else.
  kSame,
  kUnseen,
  kChanged,
};

/// Spreads over the pixels of a view without crossing a step in depth.
class RegionGrower {
 public:
  explicit RegionGrower(const View& view) : view_(view), marks_(view.range().size()) {}

  /// The seeds, and all that can be reached from them through pixels that `admits` accepts.
  template <class Admits>
  std::vector<int> from(std::vector<int> pixels, const Admits& admits) {
    const RangeImage& range = view_.range();
    mark_ += 2;
    for (const int pixel : pixels) marks_[pixel] = mark_;
    for (std::size_t next = 0; next < pixels.size(); ++next) {
      const int pixel = pixels[next];
      const int u = pixel % range.width;
      const float depth = view_.depth(pixel);
      // A surface seen at 78 degrees recedes by five pixel widths for each pixel.
      const float step = 5 * depth / view_.camera().fx + 2 * view_.key().noise.at(depth);
      for (const int other :
           {u > 0 ? pixel - 1 : -1, u + 1 < range.width ? pixel + 1 : -1, pixel - range.width, pixel + range.width}) {
        if (other < 0 || other >= range.size() || marks_[other] >= mark_ || range[other] == 0 ||
            std::abs(view_.depth(other) - depth) > step)
          continue;
        marks_[other] = admits(other) ? mark_ : mark_ + 1;
        if (marks_[other] == mark_) pixels.push_back(other);
      }
    }
    return pixels;
  }

  /// Whether the last grower took in a pixel, which may lie outside the image.
  bool reached(int pixel) const { return pixel >= 0 && pixel < std::ssize(marks_) && marks_[pixel] == mark_; }

 private:
  const View& view_;
  std::vector<int> marks_;  ///< `mark_` if reached by the last grower, and one more if refused.
  int mark_ = 0;
};

struct GrownRegion {
  std::vector<int> pixels;
  bool stands_free = false;  ///< All that it is joined to was taken in.
  /// It is flush with an upright surface of its own colour, or juts from one with nothing under it: the front of a
  /// cupboard, its open door, or a drawer.
  bool fitted = false;
};

/// The whole object that the changed pixels `core` are part of. It takes in what they are joined to in front of the
/// planes that they stand before, such as a table top and a wall, provided that this comes to an end.
GrownRegion complete(const View& view, const std::vector<int>& core, const Surface& surface, const MatchedImage& colors,
                     RegionGrower& grower, const std::function<PixelLabel(int)>& label);

}  // namespace lastseen
