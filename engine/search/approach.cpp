#include "engine/search/approach.h"

#include "core/statistics.h"
#include "engine/search/surroundings.h"
#include "engine/views/frame_pairs.h"
#include "engine/views/sweep_scene.h"
#include "formats/images/images.h"

namespace lastseen {
namespace {

constexpr double kFloorCellM = 0.05;
constexpr double kFurthestStandM = 2.5;  ///< From the thing's edge.
constexpr double kRobotHeightM = 1.5;

double metres_from(const Cuboid& box, const Vec2& point) {
  const Vec2 own = Eigen::Rotation2Dd(-box.yaw) * (point - box.position.head<2>());
  return (own.cwiseAbs() - box.size.head<2>() / 2).cwiseMax(0).norm();
}

/// What a location's latest sweep saw of the floor around a point.
class SeenFloor {
 public:
  /// Nothing if it did not see the floor.
  static std::optional<SeenFloor> from(const SweepScene& scene, const Vec2& centre, double reach) {
    constexpr std::size_t kMostFrames = 40;
    SeenFloor floor;
    std::vector<Vec3> points;
    std::vector<float> heights;
    double highest_eye = -1e9;
    for (std::size_t i = 0; i < scene.frames.size(); i += 1 + scene.frames.size() / kMostFrames) {
      const Frame& frame = scene.frames[i];
      const Pose pose = scene.map_from_local * frame.map_from_camera;
      floor.visited_.emplace_back(pose.translation().head<2>());
      highest_eye = std::max(highest_eye, pose.translation().z());
      const DepthImage depth = scene.depth(frame);
      const int step = 1 + depth.width / 200;
      for (int v = 0; v < depth.height; v += step) {
        for (int u = 0; u < depth.width; u += step) {
          if (!(depth(u, v) > 0 && depth(u, v) < 4.5F)) continue;
          const Vec3 point = pose * frame.camera.point_at(u, v, depth(u, v)).cast<double>();
          heights.push_back(static_cast<float>(point.z()));
          if ((point.head<2>() - centre).norm() < reach) points.push_back(point);
        }
      }
    }
    if (heights.empty()) return std::nullopt;
    // The lowest that it saw may be a desk.
    const double level = quantile_of(heights, 0.02);
    if (std::abs(level) > 0.2 && highest_eye - level < 1) return std::nullopt;
    for (const Vec3& point : points) {
      Cell& cell = floor.cells_[key_of(point.head<2>())];
      cell.floor = cell.floor || point.z() < level + 0.1;
      cell.above += point.z() > level + 0.16 && point.z() < level + kRobotHeightM ? 1 : 0;
    }
    return floor;
  }

  /// Nothing stands in the disc, and its floor was seen or driven on.
  bool is_free(const std::vector<Vec2>& disc, const Vec2& middle) const {
    std::size_t seen = 0;
    for (const Vec2& offset : disc) {
      const auto cell = cells_.find(key_of(middle + offset));
      if (cell == cells_.end()) continue;
      if (cell->second.above > 2) return false;
      seen += cell->second.floor ? 1 : 0;
    }
    return 2 * seen > disc.size() ||
           std::ranges::any_of(visited_, [&](const Vec2& at) { return (at - middle).norm() < 0.25; });
  }

 private:
  struct Cell {
    bool floor = false;
    int above = 0;
  };
  static std::pair<long, long> key_of(const Vec2& point) {
    return {std::lround(point.x() / kFloorCellM), std::lround(point.y() / kFloorCellM)};
  }

  std::map<std::pair<long, long>, Cell> cells_;
  std::vector<Vec2> visited_;
};

/// All that is known of where a round robot can stand near a thing.
class FreeFloor {
 public:
  FreeFloor(const Queries& queries, const Location& location, const Cuboid& thing, double radius)
      : thing_(thing),
        radius_(radius),
        outline_(moved(location.map_from_local(), location.outline)),
        plan_(queries.find_floor_plan(location.map())) {
    const int cells = static_cast<int>(radius / kFloorCellM);
    for (int v = -cells; v <= cells; ++v) {
      for (int u = -cells; u <= cells; ++u) {
        if (std::hypot(u, v) <= cells) disc_.emplace_back(u * kFloorCellM, v * kFloorCellM);
      }
    }
    if (plan_) walls_ = decode_color(queries.floor_plan_picture(location.map()), "the floor plan");
    if (const auto sweep = latest_with_images(queries, location.id, std::nullopt))
      seen_ = SeenFloor::from({queries, *sweep}, thing.position.head<2>(),
                              thing.size.head<2>().norm() / 2 + kFurthestStandM + radius);
    const int room = queries.belief().room_of(location.id).value_or(-1);
    for (const Object* other : present_in(queries.belief(), room)) {
      const Vec3 position = location.map_from_local() * other->likeliest().position;
      const Cuboid box = extent_of(queries, *other).value_or(Extent{{position, Vec3::Constant(0.4)}}).box;
      if (box.position.z() - box.size.z() / 2 < thing.position.z() + kRobotHeightM) obstacles_.push_back(box);
    }
  }

  std::vector<std::string> checked() const {
    std::vector<std::string> names;
    if (!outline_.empty()) names.emplace_back("outline");
    if (plan_) names.emplace_back("floor_plan");
    if (seen_) names.emplace_back("depth");
    return names;
  }

  bool fits(const Vec2& middle) const {
    const auto is_open = [&](const Vec2& offset) {
      return (outline_.empty() || contains(outline_, middle + offset)) && shade_at(middle + offset) > 230;
    };
    return std::ranges::all_of(disc_, is_open) && (!seen_ || seen_->is_free(disc_, middle)) &&
           std::ranges::none_of(obstacles_, [&](const Cuboid& box) { return metres_from(box, middle) < radius_; });
  }

  /// Whether the floor plan has something between a point and the thing.
  bool is_walled_off(const Vec2& middle) const {
    const Vec2 step = (thing_.position.head<2>() - middle).normalized() * kFloorCellM / 2;
    for (Vec2 point = middle; metres_from(thing_, point) > kFloorCellM; point += step) {
      if (shade_at(point) < 100) return true;
    }
    return false;
  }

 private:
  /// Free floor is white.
  int shade_at(const Vec2& point) const {
    if (!plan_) return 255;
    const Eigen::Vector2i at = plan_->pixel_of(point);
    return at.minCoeff() >= 0 && at.x() < walls_.width && at.y() < walls_.height ? walls_(at.x(), at.y())[1] : 205;
  }

  Cuboid thing_;
  double radius_;
  std::vector<Vec2> disc_;
  Polygon outline_;
  std::optional<FloorPlan> plan_;
  ColorImage walls_;
  std::optional<SeenFloor> seen_;
  std::vector<Cuboid> obstacles_;
};

}  // namespace

std::optional<Extent> extent_of(const Queries& queries, const Object& object) {
  const Track& track = object.likeliest();
  const Pose map_from_local = queries.locations().at(queries.belief().rooms()[track.room()]->location).map_from_local();
  const auto finding = queries.finding_of(track.stay);
  const Pose map_from_found = finding ? queries.locations().at(finding->location).map_from_local() : map_from_local;
  if (finding && !is_single(finding->detection.source)) {
    const std::vector<Vec3> points = placed_specimen(queries, track.stay).points;
    if (!points.empty()) return Extent{moved(map_from_found, cuboid_around(points)), true};
  }
  if (track.size.isZero()) return std::nullopt;
  Detection box{.position = track.position, .size = track.size};
  move_by(map_from_local, box);
  const std::optional<Footprint> footprint = finding ? finding->detection.footprint : std::nullopt;
  if (!footprint || footprint->length == 0) return Extent{{box.position, box.size}};
  const double yaw = moved(map_from_found, Cuboid{.yaw = footprint->yaw}).yaw;
  return Extent{{box.position, {footprint->length, footprint->width, box.size.z()}, yaw}, true};
}

std::optional<Approach> approach_to(const Queries& queries, const Object& object, const Answer& answer,
                                    double radius_m) {
  const auto spot =
      std::ranges::find_if(answer.hypotheses, [](const Hypothesis& each) { return each.basis != Basis::kRoom; });
  if (spot == answer.hypotheses.end()) return std::nullopt;
  const Location& location = queries.locations().at(spot->location);
  const Track& track = object.likeliest();
  const auto room = queries.belief().room_of(location.id);
  Approach approach{*spot};
  if (room == track.room() && (spot->position - track.position).norm() < 0.1)
    approach.extent = extent_of(queries, object);
  const Vec3 side = Vec3::Constant(std::max(track.size.head<2>().maxCoeff(), 0.2));
  const Cuboid thing =
      approach.extent ? approach.extent->box : Cuboid{location.map_from_local() * spot->position, side};
  const FreeFloor floor(queries, location, thing, radius_m);
  approach.checked = floor.checked();

  // The nearest is best, and then the side that it was seen from.
  const Vec3 open =
      spot->viewpoint ? Vec3(spot->viewpoint->translation()) : queries.belief().rooms()[room.value_or(0)]->centre;
  const Vec2 towards = (location.map_from_local() * open).head<2>();
  const Vec2 centre = thing.position.head<2>();
  const int steps = static_cast<int>(std::min(thing.size.head<2>().norm() / 2 + kFurthestStandM, 15.0) / 0.1);
  std::vector<std::pair<double, Vec2>> candidates;
  for (int v = -steps; v <= steps; ++v) {
    for (int u = -steps; u <= steps; ++u) {
      const Vec2 point = centre + 0.1 * Vec2(u, v);
      const double gap = metres_from(thing, point);
      if (gap >= radius_m + 0.15 && gap <= std::max(kFurthestStandM, radius_m + 1))
        candidates.emplace_back(gap + 0.3 * (point - towards).norm() + (floor.is_walled_off(point) ? 3 : 0), point);
    }
  }
  std::ranges::stable_sort(candidates, {}, [](const auto& candidate) { return candidate.first; });
  const auto best =
      std::ranges::find_if(candidates, [&](const auto& candidate) { return floor.fits(candidate.second); });
  if (best == candidates.end()) return approach;
  approach.stand = best->second;
  approach.yaw = std::atan2(centre.y() - best->second.y(), centre.x() - best->second.x());
  return approach;
}

}  // namespace lastseen
