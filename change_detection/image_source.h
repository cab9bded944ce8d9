#pragma once

#include <functional>
#include <list>
#include <map>
#include <mutex>

#include "change_detection/survey.h"
#include "core/specimen.h"

namespace lastseen {

/// How change detection reaches stored sweeps. `depth` and `color` are called from several threads.
struct SweepReader {
  std::function<DepthImage(SweepNumber, const Frame&)> depth;
  /// May come at any size with at least this many columns, if the image has them; empty if it cannot be read.
  std::function<ColorImage(SweepNumber, const Frame&, int min_width)> color;
  /// The key frames of the location's sweep with this ordinal; none if its images are gone.
  std::function<std::vector<KeyFrame>(int ordinal)> key_frames;
};

/// Recently used depth, so that a location's last sweep is not decoded again for its next. Safe from several threads.
class RangeCache {
 public:
  explicit RangeCache(std::size_t max_bytes) : max_bytes_(max_bytes) {}
  std::shared_ptr<const RangeImage> get(const KeyFrame& key, const SweepReader& reader);

 private:
  using Name = std::pair<SweepNumber, int>;
  using Entries = std::list<std::pair<Name, std::shared_ptr<const RangeImage>>>;

  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  Entries entries_;  ///< Latest first.
  std::map<Name, Entries::iterator> index_;
};

/// The images for one step of change detection, decoded when first needed. Safe from several threads.
class ImageSource {
 public:
  ImageSource(const SweepReader& reader, RangeCache& cache) : reader_(reader), cache_(cache) {}

  Survey load(const std::vector<KeyFrame>& keys);
  /// The views of the sweep with this ordinal that may see any of `points`.
  Survey load_seeing(int ordinal, const std::vector<Point>& points);

  /// At the view's resolution; empty if the frame has none.
  const ColorImage& colors(const View& view);
  /// A part of the view, given in its pixels, at the camera's resolution or so.
  ColorImage picture(const View& view, const Eigen::AlignedBox2i& part) const;
  /// Likewise, with only what `mask` marks, which has a pixel for each of the part's.
  Cutout cutout(const View& view, const Eigen::AlignedBox2i& part, const Image<std::uint8_t>& mask) const;

 private:
  struct Colors {
    std::once_flag decoded;
    ColorImage image;
  };

  ColorImage crop(const View& view, const Eigen::AlignedBox2i& part, float margin) const;

  const SweepReader& reader_;
  RangeCache& cache_;
  std::mutex mutex_;
  std::map<std::pair<SweepNumber, int>, Colors> colors_;
};

}  // namespace lastseen
