#include "change_detection/thing.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "change_detection/voxels.h"
#include "core/disjoint_sets.h"

namespace lastseen {
namespace {

constexpr std::size_t kMaxSamples = 600;
constexpr float kMaxLegGapM = 0.35F;

/// Whether `small` is a thin part that stands under or on `large`, with the joint out of sight.
bool belongs_under(const Surface& small, const Surface& large) {
  const Box outer = large.box();
  const Box inner = small.box();
  const float margin = 0.1F * outer.sizes().head<2>().maxCoeff() + large.reach_m();
  const bool within = (inner.min().head<2>().array() > outer.min().head<2>().array() - margin).all() &&
                      (inner.max().head<2>().array() < outer.max().head<2>().array() + margin).all();
  return within && small.area_m2() < 0.5F * large.area_m2() &&
         outer.exteriorDistance(inner) < std::min(kMaxLegGapM, outer.sizes().maxCoeff());
}

}  // namespace

std::optional<float> Tone::distance(const Tone& other) const {
  if (sum_[3] == 0 || other.sum_[3] == 0) return std::nullopt;
  // The offset keeps the noise of dark pixels from looking like hue.
  const Eigen::Array3f ratio = ((sum_.head<3>() / sum_[3] + 12) / (other.sum_.head<3>() / other.sum_[3] + 12)).log();
  const float brightness = ratio.mean();
  return std::hypot((ratio - brightness).matrix().norm() / 0.17F, brightness / 0.9F);
}

std::vector<Point> Surface::points() const {
  std::vector<Point> points;
  points.reserve(samples.size());
  for (const Sample& sample : samples) points.push_back(sample.point);
  return points;
}

Point Surface::centre() const {
  Point sum = Point::Zero();
  for (const Sample& sample : samples) sum += sample.point;
  return sum / static_cast<float>(samples.size());
}

Box Surface::box() const {
  Box box;
  for (const Sample& sample : samples) box.extend(sample.point);
  return box;
}

Tone Surface::tone() const {
  Tone tone;
  for (const Sample& sample : samples) {
    if (sample.color) tone.add(*sample.color);
  }
  return tone;
}

void Surface::join(const Surface& other) {
  const float share = other.area_m2() / (area_m2() + other.area_m2());
  noise_m = std::lerp(noise_m, other.noise_m, share);
  slack_m = std::lerp(slack_m, other.slack_m, share);
  spacing_m = std::max(spacing_m, other.spacing_m);
  samples.insert(samples.end(), other.samples.begin(), other.samples.end());
  thin();
}

void Surface::thin() {
  while (true) {
    std::unordered_set<std::uint64_t> taken;
    std::vector<Sample> kept;
    for (const Sample& sample : samples) {
      if (taken.insert(voxel_of(sample.point, spacing_m)).second) kept.push_back(sample);
    }
    if (kept.size() <= kMaxSamples) {
      samples = std::move(kept);
      return;
    }
    spacing_m *= 1.1F * std::sqrt(static_cast<float>(kept.size()) / kMaxSamples);
  }
}

Thing Thing::from_pixels(const View& view, const std::vector<int>& pixels, const ColorImage& colors) {
  Thing thing{
      .pixels = static_cast<int>(pixels.size()), .best_view = &view, .best_pixels = static_cast<int>(pixels.size())};
  const int width = view.camera().width;
  const std::size_t stride = 1 + pixels.size() / (8 * kMaxSamples);
  float depths = 0;
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    const int pixel = pixels[i];
    const Point point = view.point(pixel);
    thing.sum += point;
    thing.best_part.extend(Eigen::Vector2i(pixel % width, pixel / width));
    depths += view.depth(pixel);
    if (i % stride != 0) continue;
    thing.surface.samples.push_back(
        {point, (view.eye() - point).normalized(), colors.empty() ? std::nullopt : std::optional(colors[pixel])});
  }
  const float depth = depths / static_cast<float>(pixels.size());
  thing.surface.spacing_m = std::max(0.008F, 1.3F * depth / view.camera().fx);
  thing.surface.noise_m = view.key().noise.at(depth);
  thing.surface.slack_m = view.key().slack_m;
  thing.surface.thin();
  return thing;
}

void Thing::join(const Thing& other) {
  surface.join(other.surface);
  sum += other.sum;
  pixels += other.pixels;
  if (other.best_pixels <= best_pixels) return;
  compared_with = other.compared_with;
  best_view = other.best_view;
  best_pixels = other.best_pixels;
  best_part = other.best_part;
}

Contact contact(const Surface& first, const Surface& second) {
  if (first.box().exteriorDistance(second.box()) > kMaxLegGapM) return Contact::kApart;
  const bool first_smaller = first.area_m2() < second.area_m2();
  const Surface& small = first_smaller ? first : second;
  const Surface& large = first_smaller ? second : first;
  const PointIndex index(large.points());
  std::size_t on = 0;
  bool touches = false;
  for (const Sample& sample : small.samples) {
    on += index.any_within(sample.point, large.reach_m()) ? 1 : 0;
    touches = touches || index.any_within(sample.point, large.reach_m() + small.reach_m());
  }
  if (2 * on > small.samples.size()) return Contact::kOverlapping;
  return touches || belongs_under(small, large) ? Contact::kAdjoining : Contact::kApart;
}

std::vector<Thing> assemble(std::vector<Thing> pieces) {
  // What has been joined may reach pieces that none of its parts did.
  for (std::size_t before = 0; before != pieces.size();) {
    before = pieces.size();
    std::ranges::stable_sort(pieces, std::greater(), &Thing::pixels);
    DisjointSets sets(pieces.size());
    for (int i = 0; i < std::ssize(pieces); ++i) {
      for (int j = 0; j < i; ++j) {
        if (sets.find(i) == sets.find(j)) continue;
        const Contact how = contact(pieces[i].surface, pieces[j].surface);
        if (how == Contact::kOverlapping ||
            (how == Contact::kAdjoining && pieces[i].surface.tone().like(pieces[j].surface.tone())))
          sets.join(i, j);
      }
    }
    std::vector<Thing> things;
    for (const std::vector<int>& members : sets.sets()) {
      Thing& thing = things.emplace_back(std::move(pieces[members.front()]));
      for (std::size_t i = 1; i < members.size(); ++i) thing.join(pieces[members[i]]);
    }
    pieces = std::move(things);
  }
  return pieces;
}

}  // namespace lastseen
