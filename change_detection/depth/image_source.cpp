#include "change_detection/depth/image_source.h"

#include <algorithm>
#include <cmath>

#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr int kMaxPictureSide = 256;

/// The part of `image` with these corners, each a share of its size, at the given size.
ColorImage resample(const ColorImage& image, const Eigen::AlignedBox2f& part, int width, int height) {
  const auto source = [&](int axis, int index, int count, int limit) {
    const float share =
        part.min()[axis] + part.sizes()[axis] * (static_cast<float>(index) + 0.5F) / static_cast<float>(count);
    return std::clamp(static_cast<int>(share * static_cast<float>(limit)), 0, limit - 1);
  };
  std::vector<int> columns(width);
  for (int u = 0; u < width; ++u) columns[u] = source(0, u, width, image.width);
  ColorImage result(width, height);
  for (int v = 0; v < height; ++v) {
    const int row = source(1, v, height, image.height);
    for (int u = 0; u < width; ++u) result(u, v) = image(columns[u], row);
  }
  return result;
}

/// The same image if the mask covers no reading.
std::shared_ptr<const RangeImage> masked(const std::shared_ptr<const RangeImage>& range,
                                         const std::vector<MaskedPart>& mask) {
  std::shared_ptr<RangeImage> copy;
  for (const MaskedPart& part : mask) {
    const auto at = [](float share, int size) {
      return static_cast<int>(std::lround(share * static_cast<float>(size)));
    };
    const int left = at(part.left, range->width);
    const int right = at(part.right, range->width);
    const auto limit = static_cast<int>(1000 * part.within_m);
    for (int v = at(part.top, range->height); v < at(part.bottom, range->height); ++v) {
      for (int u = left; u < right; ++u) {
        if ((*range)(u, v) >= limit || (*range)(u, v) == 0) continue;
        if (!copy) copy = std::make_shared<RangeImage>(*range);
        (*copy)(u, v) = 0;
      }
    }
  }
  return copy ? copy : range;
}

}  // namespace

std::shared_ptr<const RangeImage> RangeCache::get(const KeyFrame& key, const SweepReader& reader) {
  auto image = images_.get({key.sweep, key.frame.number}, [&] {
    return std::make_shared<RangeImage>(reduce_depth(reader.depth(key.sweep, key.frame), reduction(key.frame.camera)));
  });
  // It may stand for one that could not be read.
  if (std::ranges::all_of(image->pixels, std::logical_not())) images_.forget({key.sweep, key.frame.number});
  return image;
}

View ImageSource::load(const View& view) {
  const KeyFrame& key = view.key();
  return view.with(
      ranges_.get({key.sweep, key.frame.number, key.mask}, [&] { return masked(cache_.get(key, reader_), key.mask); }));
}

Views ImageSource::load(const Views& views) {
  return parallel_map(views, [&](const View& view) { return load(view); });
}

Views ImageSource::load_seeing(const Views& views, const std::vector<Point>& points) {
  Views loaded = seeing(views, points);
  for (View& view : loaded) view = load(view);
  return loaded;
}

ColorImage ImageSource::colors(const View& view) const {
  const KeyFrame& key = view.key();
  const Camera& camera = view.camera();
  if (key.frame.color.name.empty() || !reader_.color) return {};
  ColorImage image = reader_.color(key.sweep, key.frame, camera.width);
  if (image.empty() || (image.width == camera.width && image.height == camera.height)) return image;
  return resample(image, {Eigen::Vector2f(0, 0), Eigen::Vector2f(1, 1)}, camera.width, camera.height);
}

ColorImage ImageSource::crop(const View& view, const Eigen::AlignedBox2i& part, float margin) const {
  const KeyFrame& key = view.key();
  if (key.frame.color.name.empty()) return {};
  const ColorImage image = reader_.color(key.sweep, key.frame, key.frame.camera.width);
  if (image.empty()) return {};
  const Eigen::Array2f size(view.camera().width, view.camera().height);
  const Eigen::Array2f low = ((part.min().cast<float>().array() - margin) / size).max(0);
  const Eigen::Array2f high = ((part.max().cast<float>().array() + 1 + margin) / size).min(1);
  Eigen::Array2f pixels = (high - low) * Eigen::Array2f(image.width, image.height);
  pixels = (pixels * std::min(1.0F, kMaxPictureSide / pixels.maxCoeff())).max(1);
  return resample(image, {low.matrix(), high.matrix()}, static_cast<int>(pixels.x()), static_cast<int>(pixels.y()));
}

}  // namespace lastseen
