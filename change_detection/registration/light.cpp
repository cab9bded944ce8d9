#include "change_detection/registration/light.h"

#include <cmath>

#include "change_detection/parallel.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

/// Below this mean level a frame shows mostly the sensor's noise.
constexpr float kDarkLevel = 16;
constexpr int kClippedLevel = 250;
constexpr float kSurfelGapM = 0.03F;

Eigen::Array3f levels_of(const Rgb& color) { return Eigen::Array3i(color[0], color[1], color[2]).cast<float>(); }

Eigen::Array3f mean_around(const ColorImage& image, int pixel) {
  Eigen::Array3f sum = Eigen::Array3f::Zero();
  for (const int offset : {0, -2, 2, -2 * image.width, 2 * image.width})
    sum += levels_of(image[std::clamp(pixel + offset, 0, image.size() - 1)]);
  return sum / 5;
}

bool is_dark(const ColorImage& image) {
  float sum = 0;
  float count = 0;
  for (int pixel = 0; pixel < image.size(); pixel += 37, count += 1) sum += levels_of(image[pixel]).maxCoeff();
  return sum < kDarkLevel * count;
}

std::optional<int> pixel_showing(const View& view, const Surfel& surfel) {
  return view.cast({surfel.point}, kSurfelGapM).close ? view.pixel_of(surfel.point) : std::nullopt;
}

}  // namespace

bool MatchedImage::in_usual_light() const {
  return !empty() && gain.maxCoeff() < 2 && gain.minCoeff() > 0.5F && gain.maxCoeff() < 1.4F * gain.minCoeff();
}

void apply_gain(ColorImage& image, const Eigen::Array3f& gain) {
  std::array<std::array<std::uint8_t, 256>, 3> table{};
  for (int channel = 0; channel < 3; ++channel) {
    for (int level = 0; level < 256; ++level)
      table[channel][level] = std::clamp<long>(std::lround(gain[channel] * static_cast<float>(level)), 1, 255);
  }
  for (Rgb& color : image.pixels) color = {table[0][color[0]], table[1][color[1]], table[2][color[2]]};
}

MatchedImage LightMatcher::match(const View& view) const {
  MatchedImage image{images_.colors(view)};
  if (image.empty() || is_dark(image)) return {};
  // Brightness varies with shade and texture far more than tint does, so each has its own median.
  std::array<std::vector<float>, 3> ratios;
  for (const int index : evenly(map_.seen_by(view), 400)) {
    const Surfel& surfel = map_.surfels()[index];
    const auto pixel = surfel.color ? pixel_showing(view, surfel) : std::nullopt;
    if (!pixel || levels_of(image[*pixel]).maxCoeff() >= kClippedLevel) continue;
    const Eigen::Array3f ratio = ((levels_of(*surfel.color) + 2) / (mean_around(image, *pixel) + 2)).log();
    for (int channel = 0; channel < 3; ++channel)
      ratios[channel].push_back(ratio[channel] - (channel == 1 ? 0 : ratio[1]));
  }
  if (ratios[0].size() >= 12) {
    image.gain =
        (Eigen::Array3f(quantile_of(ratios[0], 0.5), 0, quantile_of(ratios[2], 0.5)) + quantile_of(ratios[1], 0.5))
            .exp();
  }
  if (image.gain.minCoeff() > 5) return {};

  // What is clipped in a frame that is brighter than usual might have had any colour.
  std::vector<int> burnt_out;
  for (int pixel = 0; image.gain.minCoeff() < 0.6F && pixel < image.size(); ++pixel) {
    if (std::ranges::max(image[pixel]) >= kClippedLevel) burnt_out.push_back(pixel);
  }
  apply_gain(image, image.gain);
  for (const int pixel : burnt_out) image[pixel] = MatchedImage::kBurntOut;
  return image;
}

std::shared_ptr<const MatchedImage> LightMatcher::colors(const View& view) {
  return matched_.get({view.key().sweep, view.key().frame.number},
                      [&] { return std::make_shared<MatchedImage>(match(images_.load(view))); });
}

std::vector<std::pair<int, Rgb>> LightMatcher::first_colors(const Views& views) {
  return flattened(parallel_map(views, [&](const View& unloaded) {
    std::vector<std::pair<int, Rgb>> painted;
    if (unloaded.key().frame.color.name.empty()) return painted;
    const View view = images_.load(unloaded);
    std::vector<std::pair<int, int>> bare;
    std::size_t shown = 0;
    for (const int index : map_.seen_by(view)) {
      const auto pixel = pixel_showing(view, map_.surfels()[index]);
      shown += pixel ? 1 : 0;
      if (pixel && !map_.surfels()[index].color) bare.emplace_back(index, *pixel);
    }
    if (2 * bare.size() <= shown) return painted;
    const auto image = colors(view);
    for (const auto& [index, pixel] : bare) {
      if (!image->at(pixel)) continue;
      const Eigen::Array<std::uint8_t, 3, 1> mean = mean_around(*image, pixel).round().cast<std::uint8_t>();
      painted.emplace_back(index, Rgb{mean[0], mean[1], mean[2]});
    }
    return painted;
  }));
}

std::optional<Eigen::Array3f> log_color_around(const MatchedImage& image, int u, int v, int radius) {
  if (u < radius || v < radius || u + radius >= image.width || v + radius >= image.height) return std::nullopt;
  Eigen::Array3f sum = Eigen::Array3f::Zero();
  for (const auto& [du, dv] :
       {std::pair(0, 0), std::pair(-1, -1), std::pair(1, -1), std::pair(-1, 1), std::pair(1, 1)}) {
    const Rgb& color = image(u + du * radius, v + dv * radius);
    if (color == MatchedImage::kBurntOut) return std::nullopt;
    sum += levels_of(color);
  }
  // The offset keeps the noise of dark pixels from looking like hue.
  return (sum / 5 + 12).log();
}

}  // namespace lastseen
