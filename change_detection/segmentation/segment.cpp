#include "change_detection/segmentation/segment.h"

#include <algorithm>
#include <cmath>
#include <memory_resource>
#include <numbers>
#include <unordered_set>

#include "change_detection/depth/voxels.h"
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

/// False only for surfaces that neither touch nor share a footprint.
bool may_touch(const Box& first, const Box& second, float reach_m) {
  const float gap = first.exteriorDistance(second);
  if (gap > kMaxLegGapM) return false;
  const float widest = std::max(first.sizes().head<2>().norm(), second.sizes().head<2>().norm());
  return gap <= reach_m || first.merged(second).sizes().head<2>().maxCoeff() < 1.8F * widest;
}

std::vector<Segment> join_where(std::vector<Segment> pieces, bool (*belong_together)(const Surface&, const Surface&)) {
  // What has been joined may reach pieces that none of its parts did.
  for (std::size_t before = 0; before != pieces.size();) {
    before = pieces.size();
    std::ranges::stable_sort(pieces, std::greater(), &Segment::pixels);
    DisjointSets sets(pieces.size());
    std::vector<Box> boxes;
    for (const Segment& piece : pieces) boxes.push_back(piece.surface.box());
    for (int i = 0; i < std::ssize(pieces); ++i) {
      for (int j = 0; j < i; ++j) {
        if (sets.find(i) == sets.find(j) ||
            !may_touch(boxes[i], boxes[j], pieces[i].surface.reach_m() + pieces[j].surface.reach_m()))
          continue;
        if (belong_together(pieces[i].surface, pieces[j].surface)) sets.join(i, j);
      }
    }
    std::vector<Segment> segments;
    for (const std::vector<int>& members : sets.sets()) {
      Segment& segment = segments.emplace_back(std::move(pieces[members.front()]));
      for (std::size_t i = 1; i < members.size(); ++i) segment.join(pieces[members[i]]);
    }
    pieces = std::move(segments);
  }
  return pieces;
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

Polygon Surface::footprint() const {
  std::vector<Vec2> points;
  points.reserve(samples.size());
  for (const Sample& sample : samples) points.emplace_back(sample.point.head<2>().cast<double>());
  return convex_hull(std::move(points));
}

Tone Surface::tone() const {
  Tone tone;
  for (const Sample& sample : samples) tone.add(sample.color);
  return tone;
}

void Surface::join(const Surface& other) {
  const float share = other.area_m2() / (area_m2() + other.area_m2());
  noise_m = std::lerp(noise_m, other.noise_m, share);
  residual_m = std::lerp(residual_m, other.residual_m, share);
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

Segment Segment::from_pixels(const View& view, const std::vector<int>& pixels, const MatchedImage& colors) {
  Segment segment{.pixels = static_cast<int>(pixels.size()),
                  .best_view = view.with(nullptr),
                  .best_pixels = static_cast<int>(pixels.size())};
  const int width = view.camera().width;
  const std::size_t stride = 1 + pixels.size() / (8 * kMaxSamples);
  float depths = 0;
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    const int pixel = pixels[i];
    const Point point = view.point(pixel);
    segment.sum += point;
    segment.best_part.extend(Eigen::Vector2i(pixel % width, pixel / width));
    depths += view.depth(pixel);
    if (i % stride != 0) continue;
    segment.surface.samples.push_back({point, (view.eye() - point).normalized(), colors.at(pixel)});
  }
  const float depth = depths / static_cast<float>(pixels.size());
  segment.surface.spacing_m = std::max(0.008F, 1.3F * depth / view.camera().fx);
  segment.surface.noise_m = view.key().noise.at(depth);
  segment.surface.residual_m = view.key().residual_m;
  segment.surface.thin();
  return segment;
}

FramePart Segment::part_of_frame() const {
  const Frame& frame = best_view.key().frame;
  const Eigen::Array2i low = best_part.min().array() * reduction(frame.camera);
  const Eigen::Array2i high = (best_part.max().array() + 1) * reduction(frame.camera);
  return {frame.number, low.x(), low.y(), high.x(), high.y()};
}

std::vector<Point> Segment::surroundings(const View& loaded) const {
  constexpr int kSteps = 14;
  const Camera& camera = loaded.camera();
  const Eigen::Array2i margin = best_part.sizes().array() / 2 + 8;
  const Eigen::Array2i low = (best_part.min().array() - margin).max(0);
  const Eigen::Array2i high =
      (best_part.max().array() + margin).min(Eigen::Array2i(camera.width - 1, camera.height - 1));
  std::vector<Point> points;
  for (int i = 0; i < kSteps * kSteps; ++i) {
    const Eigen::Vector2i at = low + (high - low) * Eigen::Array2i(i % kSteps, i / kSteps) / (kSteps - 1);
    if (!best_part.contains(at) && loaded.range()(at.x(), at.y()) != 0)
      points.push_back(loaded.point(at.y() * camera.width + at.x()));
  }
  return points;
}

void Segment::join(const Segment& other) {
  surface.join(other.surface);
  sum += other.sum;
  pixels += other.pixels;
  free_pixels += other.free_pixels;
  fitted_pixels += other.fitted_pixels;
  parts.insert(parts.end(), other.parts.begin(), other.parts.end());
  confidence = std::max(confidence, other.confidence);
  if (other.best_pixels <= best_pixels) return;
  compared_with = other.compared_with;
  best_view = other.best_view;
  best_pixels = other.best_pixels;
  best_part = other.best_part;
}

Contact contact(const Surface& first, const Surface& second) {
  if (!may_touch(first.box(), second.box(), first.reach_m() + second.reach_m())) return Contact::kApart;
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

bool of_like_size(const Surface& first, const Surface& second) {
  const float ratio = first.box().diagonal().norm() / second.box().diagonal().norm();
  return ratio > 0.45F && ratio < 1 / 0.45F;
}

bool same_thing(const Surface& first, const Surface& second) {
  return of_like_size(first, second) && contact(first, second) == Contact::kOverlapping;
}

bool interlock(const Surface& first, const Surface& second) {
  const bool first_smaller = first.area_m2() < second.area_m2();
  const Surface& small = first_smaller ? first : second;
  const Surface& large = first_smaller ? second : first;
  if (small.area_m2() < 0.1F * large.area_m2()) return false;
  const Box box = large.box();
  const Polygon footprint = large.footprint();
  const auto inside = std::ranges::count_if(small.samples, [&](const Sample& sample) {
    return sample.point.z() > box.min().z() - large.reach_m() && sample.point.z() < box.max().z() &&
           distance_to(footprint, sample.point.head<2>().cast<double>()) < large.reach_m();
  });
  return 2 * inside > std::ssize(small.samples);
}

bool colored_alike(const Surface& first, const Surface& second) {
  // Much of a thin part, such as the leg of a chair, has the colour of what is behind it.
  return first.tone().distance(second.tone()).value_or(0) < (one_is_a_fragment(first, second) ? 2.2F : 1);
}

std::vector<Segment> assemble_parts(std::vector<Segment> pieces) {
  std::vector<Segment> parts = join_where(std::move(pieces), [](const Surface& first, const Surface& second) {
    return contact(first, second) == Contact::kOverlapping;
  });
  for (int i = 0; i < std::ssize(parts); ++i) parts[i].parts = {i};
  return parts;
}

std::vector<Segment> assemble(std::vector<Segment> parts) {
  return join_where(std::move(parts), [](const Surface& first, const Surface& second) {
    const Contact how = contact(first, second);
    return how == Contact::kOverlapping ||
           (how == Contact::kAdjoining && (colored_alike(first, second) || interlock(first, second)));
  });
}

}  // namespace lastseen
