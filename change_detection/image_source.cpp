#include "change_detection/image_source.h"

#include <algorithm>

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

}  // namespace

std::shared_ptr<const RangeImage> RangeCache::get(const KeyFrame& key, const SweepReader& reader) {
  const Name name(key.sweep, key.frame.number);
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = index_.find(name); found != index_.end()) {
      entries_.splice(entries_.begin(), entries_, found->second);
      return found->second->second;
    }
  }
  auto range =
      std::make_shared<const RangeImage>(reduce_depth(reader.depth(key.sweep, key.frame), reduction(key.frame.camera)));
  const auto bytes = [](const RangeImage& image) { return image.pixels.size() * sizeof(std::uint16_t); };
  const std::scoped_lock lock(mutex_);
  if (index_.contains(name)) return range;
  index_[name] = entries_.emplace(entries_.begin(), name, range);
  bytes_ += bytes(*range);
  while (bytes_ > max_bytes_) {
    bytes_ -= bytes(*entries_.back().second);
    index_.erase(entries_.back().first);
    entries_.pop_back();
  }
  return range;
}

Survey ImageSource::load(const std::vector<KeyFrame>& keys) {
  const auto ranges = parallel_map(keys, [&](const KeyFrame& key) { return cache_.get(key, reader_); });
  Survey survey;
  survey.reserve(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) survey.emplace_back(keys[i], ranges[i]);
  return survey;
}

Survey ImageSource::load_seeing(int ordinal, const std::vector<Point>& points) {
  std::vector<KeyFrame> keys = reader_.key_frames(ordinal);
  std::erase_if(keys, [&](const KeyFrame& key) {
    const View view(key, nullptr);
    return std::ranges::none_of(points, [&](const Point& point) { return view.sees(point, 0); });
  });
  return load(keys);
}

const ColorImage& ImageSource::colors(const View& view) {
  const KeyFrame& key = view.key();
  Colors* colors = nullptr;
  {
    const std::scoped_lock lock(mutex_);
    colors = &colors_[{key.sweep, key.frame.number}];
  }
  std::call_once(colors->decoded, [&] {
    if (key.frame.color.name.empty()) return;
    const Camera& camera = view.camera();
    const ColorImage image = reader_.color(key.sweep, key.frame, camera.width);
    if (!image.empty())
      colors->image = resample(image, {Eigen::Vector2f(0, 0), Eigen::Vector2f(1, 1)}, camera.width, camera.height);
  });
  return colors->image;
}

ColorImage ImageSource::picture(const View& view, const Eigen::AlignedBox2i& part) const {
  return crop(view, part, 3 + 0.1F * static_cast<float>(part.sizes().maxCoeff()));
}

Cutout ImageSource::cutout(const View& view, const Eigen::AlignedBox2i& part, const Image<std::uint8_t>& mask) const {
  Cutout cutout{crop(view, part, 0)};
  ColorImage& color = cutout.color;
  cutout.mask = {color.width, color.height};
  for (int v = 0; v < color.height; ++v) {
    for (int u = 0; u < color.width; ++u) {
      cutout.mask(u, v) =
          mask((2 * u + 1) * mask.width / (2 * color.width), (2 * v + 1) * mask.height / (2 * color.height));
      if (cutout.mask(u, v) == 0) color(u, v) = Cutout::kGrey;
    }
  }
  return cutout;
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
