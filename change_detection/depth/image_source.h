#pragma once

#include <functional>
#include <tuple>

#include "change_detection/depth/image_cache.h"
#include "change_detection/depth/visibility.h"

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
  explicit RangeCache(std::size_t max_bytes) : images_(max_bytes) {}
  std::shared_ptr<const RangeImage> get(const KeyFrame& key, const SweepReader& reader);

 private:
  ImageCache<std::pair<SweepNumber, int>, RangeImage> images_;
};

/// The images for one step of change detection. They are decoded when needed and only the latest are kept, so work
/// that goes from one part of a location to the next needs the same memory however large that is. Safe from several
/// threads.
class ImageSource {
 public:
  ImageSource(const SweepReader& reader, RangeCache& cache) : reader_(reader), cache_(cache) {}

  /// With its depth, less what its key frame masks.
  View load(const View& view);
  Views load(const Views& views);
  Views load_seeing(const Views& views, const std::vector<Point>& points);
  /// As it was sent, at its full size.
  DepthImage depth(SweepNumber sweep, const Frame& frame) const { return reader_.depth(sweep, frame); }
  /// Without their depth.
  Views views_of_sweep(int ordinal) const { return views_of(reader_.key_frames(ordinal)); }

  /// At the view's resolution; empty if the frame has none.
  ColorImage colors(const View& view) const;
  /// A part of the view, given in its pixels and grown by `margin` of them, at the camera's resolution or so.
  ColorImage crop(const View& view, const Eigen::AlignedBox2i& part, float margin) const;

 private:
  const SweepReader& reader_;
  RangeCache& cache_;
  ImageCache<std::tuple<SweepNumber, int, std::vector<MaskedPart>>, RangeImage> ranges_{std::size_t{96} << 20U};
};

}  // namespace lastseen
