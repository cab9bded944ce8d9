#include "perception/appearance/color_and_shape.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/statistics.h"

namespace lastseen {
namespace {

/// The greatest level extent of the points between two heights, which is much the same from any side.
float width_between(const std::vector<Point>& points, float low, float high) {
  constexpr int kDirections = 6;
  float width = 0;
  for (int i = 0; i < kDirections; ++i) {
    const float angle = std::numbers::pi_v<float> * static_cast<float>(i) / kDirections;
    std::vector<float> along;
    for (const Point& point : points) {
      if (point.z() >= low && point.z() <= high)
        along.push_back(point.x() * std::cos(angle) + point.y() * std::sin(angle));
    }
    if (!along.empty()) width = std::max(width, quantile_of(along, 0.98F) - quantile_of(along, 0.02F));
  }
  return width;
}

void add_shape(const std::vector<Point>& points, std::vector<float>& values) {
  Point centre = Point::Zero();
  for (const Point& point : points) centre += point / static_cast<float>(points.size());
  std::vector<float> heights;
  std::vector<float> radii;
  for (const Point& point : points) {
    heights.push_back(point.z());
    radii.push_back((point - centre).head<2>().norm());
  }
  // The offsets stand for sensor noise, and for the base that cannot be told from what it stands on.
  values.push_back(std::log(quantile_of(heights, 0.98F) - quantile_of(heights, 0.02F) + 0.04F) / 0.14F);
  values.push_back(std::log(quantile_of(radii, 0.9F) + 0.02F) / 0.14F);
  // Its taper tells a bottle from a can of the same size.
  const float low = quantile_of(heights, 0.02F);
  const float high = quantile_of(heights, 0.98F);
  const float top = width_between(points, high - (high - low) / 4, high);
  const float whole = width_between(points, low, high);
  values.push_back(std::log((top + 0.03F) / (whole + 0.03F)) / 0.14F);
}

/// Colour in logarithms, where brighter light only adds to brightness, and tinted light shifts every hue alike.
void add_color(const std::vector<Rgb>& colors, std::vector<float>& values) {
  std::vector<float> red_green;
  std::vector<float> blue_yellow;
  std::vector<float> brightness;
  for (const Rgb& color : colors) {
    const Eigen::Array3f light = (Eigen::Array3f(color[0], color[1], color[2]) + 8).log();
    red_green.push_back((light[0] - light[1]) / std::numbers::sqrt2_v<float>);
    blue_yellow.push_back((2 * light[2] - light[0] - light[1]) / std::sqrt(6.0F));
    brightness.push_back(light.mean());
  }
  for (const std::vector<float>* hue : {&red_green, &blue_yellow}) {
    values.push_back(quantile_of(*hue, 0.5F) / 0.06F);
    values.push_back((quantile_of(*hue, 0.85F) - quantile_of(*hue, 0.15F)) / 0.1F);
  }
  values.push_back(quantile_of(brightness, 0.5F) / 0.28F);
  values.push_back((quantile_of(brightness, 0.85F) - quantile_of(brightness, 0.15F)) / 0.2F);
}

}  // namespace

Feature describe_color_and_shape(const Specimen& specimen) {
  if (specimen.points.empty()) return {};
  std::vector<float> values;
  add_shape(specimen.points, values);
  if (!specimen.colors.empty()) add_color(specimen.colors, values);
  return {.space = specimen.colors.empty() ? kShape : kColorAndShape,
          .values = Eigen::Map<const Eigen::VectorXf>(values.data(), std::ssize(values)),
          .noise = 1};
}

}  // namespace lastseen
