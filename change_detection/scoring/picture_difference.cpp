#include "change_detection/scoring/picture_difference.h"

#include <cmath>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr float kShiftAllowedM = 0.03F;
constexpr float kSameSurfaceM = 0.02F;

struct ColoredPoint {
  Point point;
  Eigen::Array3f color;
};

/// Tint counts for more than brightness, which shade and gloss change. One pixel's part is bounded.
float color_distance(const Eigen::Array3f& difference) {
  const float brightness = difference.mean();
  return std::min(1.0F, std::sqrt(brightness * brightness + 4 * (difference - brightness).square().sum()));
}

std::optional<Eigen::Array3f> color_at(const MatchedImage& image, const View& view, const Point& point,
                                       const Eigen::Array2f& shift_m = {0, 0}) {
  const Point seen = view.camera_from_local() * point + Point(shift_m.x(), shift_m.y(), 0);
  if (seen.z() < 0.1F) return std::nullopt;
  const Eigen::Array2f at = view.camera().project(seen).array().max(-1).min(1e4F) + 0.5F;
  return log_color_around(image, static_cast<int>(at.x()), static_cast<int>(at.y()), 1);
}

std::optional<PictureDifference> difference_in(const View& other, const MatchedImage& image,
                                               std::vector<ColoredPoint> inside,
                                               const std::vector<ColoredPoint>& around) {
  // The light is matched again on what surrounds it, since sun and shade are local.
  std::vector<Eigen::Array3f> differences;
  for (const ColoredPoint& point : around) {
    const auto color = color_at(image, other, point.point);
    if (color && other.look({point.point}, kSameSurfaceM) == RayState::kThere)
      differences.emplace_back(point.color - *color);
  }
  Eigen::Array3f gain = Eigen::Array3f::Zero();
  PictureDifference result{1, 0.2F};
  if (differences.size() >= 10) {
    std::vector<float> values(differences.size());
    for (int channel = 0; channel < 3; ++channel) {
      std::ranges::transform(differences, values.begin(), [&](const Eigen::Array3f& each) { return each[channel]; });
      gain[channel] = quantile_of(values, 0.5);
    }
    std::ranges::transform(differences, values.begin(),
                           [&](const Eigen::Array3f& each) { return color_distance(each - gain); });
    result.around = quantile_of(values, 0.6);
  }

  std::erase_if(
      inside, [&](const ColoredPoint& point) { return other.look({point.point}, kSameSurfaceM) == RayState::kHidden; });
  bool compared = false;
  for (int i = 0; i < 25; ++i) {
    const Eigen::Array2f shift_m = (Eigen::Array2i(i % 5, i / 5) - 2).cast<float>() * kShiftAllowedM / 2;
    float sum = 0;
    std::size_t count = 0;
    for (const ColoredPoint& point : inside) {
      const auto color = color_at(image, other, point.point, shift_m);
      sum += color ? color_distance(point.color - *color - gain) : 0;
      count += color ? 1 : 0;
    }
    if (count < std::max<std::size_t>(4, inside.size() / 2)) continue;
    result.inside = std::min(result.inside, sum / static_cast<float>(count));
    compared = true;
  }
  return compared ? std::optional(result) : std::nullopt;
}

}  // namespace

std::optional<PictureDifference> picture_difference(const Segment& segment, const std::vector<Sample>& changed,
                                                    const Views& others, ImageSource& images, LightMatcher& light) {
  const View view = images.load(segment.best_view);
  const auto image = light.colors(view);
  std::vector<ColoredPoint> inside;
  for (const Sample& sample : changed) {
    const auto color = color_at(*image, view, sample.point);
    if (color && view.look({sample.point}, kSameSurfaceM) == RayState::kThere) inside.push_back({sample.point, *color});
  }
  if (inside.size() < 4) return std::nullopt;

  // The views that have most of it in the clear, from most nearly the same place.
  std::vector<std::pair<float, std::size_t>> ranked;
  for (std::size_t i = 0; i < others.size(); ++i) {
    const auto clear = std::ranges::count_if(inside, [&](const ColoredPoint& point) {
      const RayState state = others[i].look({point.point}, kSameSurfaceM);
      return state != RayState::kOutOfView && state != RayState::kHidden;
    });
    const float apart = (others[i].eye() - view.eye()).norm() / (segment.mean() - view.eye()).norm();
    if (2 * clear >= std::ssize(inside)) ranked.emplace_back(-static_cast<float>(clear) / (0.5F + apart), i);
  }
  std::ranges::sort(ranked);
  ranked.resize(std::min<std::size_t>(ranked.size(), 2));
  std::vector<ColoredPoint> around;
  for (const Point& point : segment.surroundings(view)) {
    if (const auto color = color_at(*image, view, point)) around.push_back({point, *color});
  }
  std::optional<PictureDifference> least;
  for (const auto& [rank, i] : ranked) {
    const auto difference = difference_in(others[i], *light.colors(others[i]), inside, around);
    if (difference && (!least || difference->inside < least->inside)) least = difference;
  }
  return least;
}

}  // namespace lastseen
