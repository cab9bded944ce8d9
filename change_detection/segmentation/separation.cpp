#include "change_detection/segmentation/separation.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr int kSlices = 24;
constexpr float kMinShare = 0.2F;

/// The surface's longest direction on the floor, and the one across it that faces the camera.
std::pair<Point, Point> floor_axes(const Surface& surface) {
  const Point centre = surface.centre();
  Eigen::Matrix2f spread = Eigen::Matrix2f::Zero();
  Point towards_eye = Point::Zero();
  for (const Sample& sample : surface.samples) {
    spread += (sample.point - centre).head<2>() * (sample.point - centre).head<2>().transpose();
    towards_eye += sample.towards_eye;
  }
  const float angle = std::atan2(2 * spread(0, 1), spread(0, 0) - spread(1, 1)) / 2;
  const Point across(-std::sin(angle), std::cos(angle), 0);
  return {{std::cos(angle), std::sin(angle), 0}, across.dot(towards_eye) < 0 ? Point(-across) : across};
}

Eigen::AlignedBox1f extent_along(const Surface& surface, const Point& axis) {
  Eigen::AlignedBox1f extent;
  for (const Sample& sample : surface.samples) extent.extend(axis.transpose() * sample.point);
  return extent;
}

std::array<Surface, 2> cut(const Surface& surface, const Point& along, float at) {
  std::array<Surface, 2> sides{surface, surface};
  std::erase_if(sides[0].samples, [&](const Sample& sample) { return along.dot(sample.point) >= at; });
  std::erase_if(sides[1].samples, [&](const Sample& sample) { return along.dot(sample.point) < at; });
  return sides;
}

/// Above 1 if nearly all of each side has its own colour, and the two differ clearly.
float color_step(const std::array<Surface, 2>& sides) {
  const std::array tones{sides[0].tone(), sides[1].tone()};
  const float distance = tones[0].distance(tones[1]).value_or(0);
  if (distance < 2.5F) return 0;
  float purity = 1;
  for (int side = 0; side < 2; ++side) {
    const auto own = std::ranges::count_if(sides[side].samples, [&](const Sample& sample) {
      Tone tone;
      tone.add(sample.color);
      return tone.distance(tones[side]) < tone.distance(tones[1 - side]);
    });
    purity = std::min(purity, static_cast<float>(own) / static_cast<float>(sides[side].samples.size()));
  }
  return purity / 0.88F;
}

std::optional<std::array<Surface, 2>> best_cut(const Surface& surface) {
  const auto [along, across] = floor_axes(surface);
  const Eigen::AlignedBox1f extent = extent_along(surface, along);
  const int slices = std::min(kSlices, static_cast<int>(extent.sizes()[0] / surface.spacing_m));
  if (slices < 8) return std::nullopt;
  const float width = extent.sizes()[0] / static_cast<float>(slices);
  // How far each slice comes towards the camera.
  Eigen::ArrayXf front = Eigen::ArrayXf::Constant(slices, extent_along(surface, across).min()[0]);
  for (const Sample& sample : surface.samples) {
    float& slice = front[std::min(slices - 1, static_cast<int>((along.dot(sample.point) - extent.min()[0]) / width))];
    slice = std::max(slice, across.dot(sample.point));
  }

  const float ground = surface.box().min().z() + 0.02F + surface.reach_m();
  const float clear_m = 0.014F + 2 * surface.noise_m;
  // Two things in a row are long. A bowl, whose near and far walls have a groove between them, is round.
  const bool in_a_row =
      extent.sizes()[0] > 1.6F * extent_along(surface, across).sizes()[0] && surface.box().sizes().z() < 0.6F;
  std::optional<std::array<Surface, 2>> best;
  float best_score = 1;
  for (int i = 2; i < slices - 2; ++i) {
    auto sides = cut(surface, along, extent.min()[0] + width * (static_cast<float>(i) + 0.5F));
    const float share = std::min(sides[0].area_m2(), sides[1].area_m2()) / surface.area_m2();
    if (share < kMinShare || sides[0].box().min().z() > ground || sides[1].box().min().z() > ground) continue;
    const int near = std::min({slices / 5 + 1, i, slices - 1 - i});
    const float groove =
        std::min(front.segment(i - near, near).maxCoeff(), front.segment(i + 1, near).maxCoeff()) - front[i];
    // Two faces of one box may differ in colour, and meet at a corner that points at the camera.
    const bool corner = groove <= 0 && front[i] > std::max(front[1], front[slices - 2]) + clear_m;
    const float score =
        std::max(in_a_row && share > 1.5F * kMinShare ? groove / clear_m : 0, corner ? 0 : color_step(sides));
    if (score <= best_score) continue;
    best_score = score;
    best = std::move(sides);
  }
  return best;
}

Segment part_of(const Segment& whole, Surface surface) {
  Segment part = whole;
  part.pixels =
      std::max(1, static_cast<int>(static_cast<float>(whole.pixels) * surface.area_m2() / whole.surface.area_m2()));
  part.sum = surface.centre() * static_cast<float>(part.pixels);
  Eigen::AlignedBox2i pixels;
  const int width = whole.best_view.camera().width;
  for (const Sample& sample : surface.samples) {
    if (const auto pixel = whole.best_view.pixel_of(sample.point))
      pixels.extend(Eigen::Vector2i(*pixel % width, *pixel / width));
  }
  if (!pixels.isEmpty()) part.best_part = pixels;
  part.surface = std::move(surface);
  return part;
}

}  // namespace

std::vector<Segment> separate(std::vector<Segment> segments) {
  for (std::size_t i = 0; i < segments.size(); ++i) {
    while (auto sides = best_cut(segments[i].surface)) {
      segments.push_back(part_of(segments[i], std::move((*sides)[1])));
      segments[i] = part_of(segments[i], std::move((*sides)[0]));
    }
  }
  return segments;
}

bool is_door(const Surface& surface) {
  const auto [along, across] = floor_axes(surface);
  const Point centre = surface.centre();
  const auto in_sheet = std::ranges::count_if(surface.samples, [&, normal = across](const Sample& sample) {
    return std::abs(normal.dot(sample.point - centre)) < 0.035F + 2 * surface.noise_m;
  });
  return surface.box().sizes().z() > 1.3F && extent_along(surface, along).sizes()[0] > 0.3F &&
         10 * in_sheet > 9 * std::ssize(surface.samples);
}

}  // namespace lastseen
