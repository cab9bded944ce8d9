#include "perception/labels/person.h"

#include <algorithm>
#include <numbers>

#include "perception/labels/vocabulary.h"

namespace lastseen {

namespace {

/// The points between two heights, as seen from above.
struct Slice {
  int count = 0;
  Eigen::Vector2f centre = Eigen::Vector2f::Zero();
  float widest = 0;
  float narrowest = 1e9F;
};

Slice slice_of(const std::vector<Point>& points, float bottom, float top) {
  constexpr int kDirections = 12;
  Slice slice;
  std::array<Eigen::AlignedBox1f, kDirections> extents;
  for (const Point& point : points) {
    if (point.z() < bottom || point.z() > top) continue;
    slice.centre += (point.head<2>() - slice.centre) / static_cast<float>(++slice.count);
    for (int i = 0; i < kDirections; ++i) {
      const float angle = std::numbers::pi_v<float> * static_cast<float>(i) / kDirections;
      extents[i].extend(Eigen::RowVector2f(std::cos(angle), std::sin(angle)) * point.head<2>());
    }
  }
  if (slice.count == 0) return slice;
  for (const Eigen::AlignedBox1f& extent : extents) {
    slice.widest = std::max(slice.widest, extent.sizes()[0]);
    slice.narrowest = std::min(slice.narrowest, extent.sizes()[0]);
  }
  return slice;
}

}  // namespace

bool has_head_and_shoulders(const std::vector<Point>& points) {
  Box box;
  for (const Point& point : points) box.extend(point);
  if (points.empty() || box.sizes().z() < 0.5F || box.sizes().z() > 2.1F) return false;
  const float top = box.max().z();
  const Slice head = slice_of(points, top - 0.17F, top);
  const Slice shoulders = slice_of(points, top - 0.48F, top - 0.27F);
  // A headrest or a sign is flat, and the legs of a stand are too thin to have more points than its top.
  const bool round_head = head.count >= 6 && head.widest > 0.12F && head.widest < 0.28F && head.narrowest > 0.045F;
  return round_head && shoulders.count > 1.3 * head.count && shoulders.widest > std::max(0.28F, 1.4F * head.widest) &&
         shoulders.widest < 0.8F && (head.centre - shoulders.centre).norm() < 0.22F;
}

PersonContact contact_with(const std::vector<Eigen::AlignedBox2d>& people, const Eigen::AlignedBox2d& part,
                           const Guess& category) {
  // A picture has a margin, and a detector's box may cut off an elbow.
  const Vec2 margin = Vec2::Constant(0.15 * part.sizes().maxCoeff() + 12);
  const Eigen::AlignedBox2d picture(part.min() - margin, part.max() + margin);
  const bool stands_apart = !category.empty() && category.front().weight > 0.5F && category.front().word != kPerson &&
                            role_of(category.front().word) != Category::Role::kWorn;
  PersonContact contact = PersonContact::kNone;
  for (const Eigen::AlignedBox2d& person : people) {
    const double shared = person.intersects(part) ? person.intersection(part).volume() : 0;
    const bool inside = shared > 0.6 * part.volume();
    if ((inside && !stands_apart) || (shared > 0.5 * person.volume() && shared > 0.3 * part.volume()))
      return PersonContact::kPart;
    if (person.intersects(picture)) contact = PersonContact::kNear;
  }
  return contact;
}

}  // namespace lastseen
