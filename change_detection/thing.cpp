#include "change_detection/thing.h"

#include <algorithm>
#include <cmath>
#include <memory_resource>
#include <numbers>
#include <unordered_set>

#include "change_detection/voxels.h"
#include "core/disjoint_sets.h"

namespace lastseen {
namespace {

constexpr std::size_t kMaxSamples = 600;
constexpr float kMaxLegGapM = 0.45F;

/// How far the surfaces reach along the floor, in whichever direction that is most.
float span_of(std::initializer_list<const Surface*> surfaces) {
  constexpr int kDirections = 8;
  float span = 0;
  for (int i = 0; i < kDirections; ++i) {
    const float angle = std::numbers::pi_v<float> * static_cast<float>(i) / kDirections;
    const Point direction(std::cos(angle), std::sin(angle), 0);
    Eigen::AlignedBox1f extent;
    for (const Surface* surface : surfaces) {
      for (const Sample& sample : surface->samples) extent.extend(direction.transpose() * sample.point);
    }
    span = std::max(span, extent.sizes()[0]);
  }
  return span;
}

bool one_is_a_fragment(const Surface& first, const Surface& second) {
  return std::min(first.area_m2(), second.area_m2()) < 0.07F * std::max(first.area_m2(), second.area_m2());
}

/// Whether two surfaces stand on one patch of floor, as a seat and a leg do, or the two sides of a bowl.
bool share_footprint(const Surface& first, const Surface& second) {
  const float widest = std::max(span_of({&first}), span_of({&second}));
  // From behind, a chair is a back, and a far leg that is the diagonal of the seat away.
  const float slack = one_is_a_fragment(first, second) ? 1.35F : 1;
  return span_of({&first, &second}) < 1.3F * slack * widest &&
         first.box().exteriorDistance(second.box()) < 0.7F * slack * widest;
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
    std::pmr::monotonic_buffer_resource memory;
    std::pmr::unordered_set<std::uint64_t> taken(samples.size(), &memory);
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
  credible |= other.credible;
  fitted_pixels += other.fitted_pixels;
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
  return touches || share_footprint(small, large) ? Contact::kAdjoining : Contact::kApart;
}

bool colored_alike(const Surface& first, const Surface& second) {
  // Much of a thin part, such as the leg of a chair, has the colour of what is behind it.

  return first.tone().distance(second.tone()).value_or(0) < (one_is_a_fragment(first, second) ? 2.2F : 1);
}

std::vector<Thing> assemble(std::vector<Thing> pieces) {
  // What has been joined may reach pieces that none of its parts did.
  for (std::size_t before = 0; before != pieces.size();) {
    before = pieces.size();
    std::ranges::stable_sort(pieces, std::greater(), &Thing::pixels);
    DisjointSets sets(pieces.size());
    std::vector<Box> boxes;
    for (const Thing& piece : pieces) boxes.push_back(piece.surface.box());
    for (int i = 0; i < std::ssize(pieces); ++i) {
      for (int j = 0; j < i; ++j) {
        if (sets.find(i) == sets.find(j) || boxes[i].exteriorDistance(boxes[j]) > kMaxLegGapM) continue;
        const Contact how = contact(pieces[i].surface, pieces[j].surface);
        if (how == Contact::kOverlapping ||
            (how == Contact::kAdjoining && colored_alike(pieces[i].surface, pieces[j].surface)))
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
