#include "engine/search/surroundings.h"

#include <fmt/ranges.h>

#include "core/statistics.h"
#include "core/text.h"

namespace lastseen {

namespace {

constexpr double kNextToM = 0.35;
constexpr std::array kRoofs{"table", "desk", "bed", "bench"};
constexpr std::array kSupports{"table", "desk",   "bed",   "bench",   "cabinet",         "shelf", "sofa",
                               "chair", "stool",  "rug",   "trolley", "pallet",          "tray",  "box",
                               "crate", "fridge", "stove", "sink",    "washing machine", "piano", "wheelchair"};
constexpr std::array kFloorStanders{"table", "desk",    "bed",        "chair", "stool",
                                    "sofa",  "trolley", "wheelchair", "walker"};

bool is_among(const std::string& label, const auto& words) { return std::ranges::count(words, lowered(label)) > 0; }

/// In its room's frame: the points that a camera saw, or else the corners of its box.
std::vector<Vec3> points_of(const Queries& queries, const Track& track) {
  std::vector<Vec3> points;
  if (const auto specimen = find_specimen(queries.database(), track.stay)) {
    for (const Point& point : specimen->points) points.emplace_back(track.position + point.cast<double>());
  }
  if (!points.empty()) return points;
  const Eigen::AlignedBox3d box(track.position - track.size / 2, track.position + track.size / 2);
  for (int i = 0; i < 8; ++i) points.push_back(box.corner(static_cast<Eigen::AlignedBox3d::CornerType>(i)));
  return points;
}

Eigen::AlignedBox3d bounds_around(const std::vector<Vec3>& points) {
  Eigen::AlignedBox3d box;
  for (const Vec3& point : points) box.extend(point);
  return box;
}

/// Whether the points between two heights surround a spot, as seen from above.
bool surround(const std::vector<Vec3>& points, double low, double high, const Vec2& spot) {
  std::vector<Vec2> level;
  for (const Vec3& point : points) {
    if (point.z() >= low && point.z() <= high) level.emplace_back(point.head<2>());
  }
  const Polygon outline = convex_hull(std::move(level));
  return outline.size() >= 3 && distance_to(outline, spot) < 0.08;
}

/// With its colour, if the room has another of its kind.
std::string landmark_words(const Queries& queries, const Object& landmark) {
  if (std::string name = queries.name_of(landmark); !name.empty()) return name;
  const std::string label = queries.label_of(landmark).word;
  const std::string_view color = landmark.likeliest().color.leader();
  const bool only = std::ranges::none_of(
      present_in(queries.belief(), landmark.likeliest().room()),
      [&](const Object* other) { return other != &landmark && queries.label_of(*other).word == label; });
  return only || color.empty() ? "the " + label : fmt::format("the {} {}", color, label);
}

}  // namespace

std::vector<const Object*> present_in(const Belief& belief, int room) {
  std::vector<const Object*> objects;
  for (const ObjectId id : belief.residents(room)) {
    const Object& object = *belief.find(id);
    const Track& track = object.likeliest();
    const bool missed = std::ranges::any_of(track.misses, [](const Look& look) { return look.miss < 0.5F; });
    if (is_real(object) && track.room() == room && track.stay_state != StayState::kEnded && !missed && !track.picked_up)
      objects.push_back(&object);
  }
  return objects;
}

Surroundings surroundings_of(const Queries& queries, const Object& object) {
  const Track& track = object.likeliest();
  std::vector<const Object*> near = present_in(queries.belief(), track.room());
  std::erase_if(near, [&](const Object* other) {
    const Track& theirs = other->likeliest();
    return other == &object ||
           (theirs.position - track.position).norm() > theirs.size.norm() + track.size.norm() + kNextToM ||
           (other->name.empty() && queries.label_of(*other).word.empty());
  });
  if (near.empty()) return {};
  const Eigen::AlignedBox3d box = bounds_around(points_of(queries, track));
  const Vec2 spot = box.center().head<2>();
  const double width = box.sizes().head<2>().norm();

  // Often only the back of a chair shows above a table.
  const bool stands_on_floor = is_among(queries.label_of(object).word, kFloorStanders);
  Surroundings found;
  double narrowest_support = std::numeric_limits<double>::max();
  double least_gap = kNextToM;
  for (const Object* other : near) {
    const std::vector<Vec3> points = points_of(queries, other->likeliest());
    const Eigen::AlignedBox3d theirs = bounds_around(points);
    const double their_width = theirs.sizes().head<2>().norm();
    const double bottom = box.min().z();
    const std::string label = queries.label_of(*other).word;
    const bool can_bear = their_width > 1.3 * width && is_among(label, kSupports) && !stands_on_floor;
    // A table's points take in some of the things on it, but most are of its top.
    std::vector<float> heights;
    for (const Vec3& point : points) heights.push_back(static_cast<float>(point.z()));
    const double top = box.max().z();
    if (can_bear && is_among(label, kRoofs) && quantile_of(heights, 0.6) > top + 0.03 &&
        surround(points, top, top + 0.7, spot)) {
      found.under = other;
    } else if (can_bear && surround(points, bottom - 0.1, bottom + 0.03, spot)) {
      if (their_width < narrowest_support) found.on = other;
      narrowest_support = std::min(narrowest_support, their_width);
    } else if (their_width > 0.5 * width && theirs.min().z() < box.max().z() - 0.01 &&
               theirs.max().z() > bottom + 0.01) {
      double gap = least_gap;
      for (const Vec3& point : points) gap = std::min(gap, box.exteriorDistance(point));
      if (gap < least_gap) found.next_to = other;
      least_gap = gap;
    }
  }
  return found;
}

std::string in_words(const Queries& queries, const Surroundings& surroundings) {
  std::vector<std::string> parts;
  for (const auto& [relation, landmark] :
       {std::pair("on", surroundings.on), {"under", surroundings.under}, {"next to", surroundings.next_to}}) {
    if (landmark != nullptr) parts.push_back(fmt::format("{} {}", relation, landmark_words(queries, *landmark)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace lastseen
