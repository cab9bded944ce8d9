#include "perception/motion/odometry/anchors.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

namespace lastseen::vo {

namespace {

/// Given poses are compared over legs that are long enough for their own noise not to matter.
constexpr double kIndoorLegM = 0.25;
constexpr double kOutdoorLegM = 2;
constexpr double kLegRad = 0.25;
/// Of a leg's length and turn, on top of those of the shortest leg.
constexpr double kLegTolerance = 0.1;

struct Leg {
  Pose given_start;
  Pose given_end;
  Pose seen;  ///< The start's camera from the end's, by the images.
};

double turn_of(const Pose& pose) { return Eigen::AngleAxisd(pose.linear()).angle(); }

std::vector<Leg> legs_of(const std::vector<Views>& runs, const CameraPath& given, double leg_m) {
  const auto long_enough = [&](const Pose& step) {
    return step.translation().norm() > leg_m || turn_of(step) > kLegRad;
  };
  std::vector<Leg> legs;
  for (const Views& run : runs) {
    const Pose* start = nullptr;
    const Pose* start_view = nullptr;
    for (const auto& [frame, view] : run) {
      const std::optional<Pose>& pose = given[frame];
      if (!pose) continue;
      if (start != nullptr) {
        const Leg leg{*start, *pose, *start_view * view.inverse()};
        if (!long_enough(leg.seen) && !long_enough(start->inverse() * *pose)) continue;
        legs.push_back(leg);
      }
      start = &*pose;
      start_view = &view;
    }
  }
  return legs;
}

/// Whether at least half of the legs agree with the images once `mend` is applied to the given poses.
bool legs_agree(const std::vector<Leg>& legs, double leg_m, const std::function<Pose(Pose)>& mend) {
  const auto agrees = [&](const Leg& leg) {
    const Pose off = leg.seen.inverse() * mend(leg.given_start).inverse() * mend(leg.given_end);
    return off.translation().norm() < kLegTolerance * (leg_m + leg.seen.translation().norm()) &&
           turn_of(off) < kLegTolerance * (2 * kLegRad + turn_of(leg.seen));
  };
  return 2 * std::ranges::count_if(legs, agrees) >= std::ssize(legs);
}

std::string likely_cause(const std::vector<Leg>& legs, double leg_m, bool from_pair) {
  const auto with_axes = [&](const Eigen::Matrix3d& given_from_optical) {
    return legs_agree(legs, leg_m, [&](Pose pose) { return pose.rotate(given_from_optical); });
  };
  if (legs_agree(legs, leg_m, [](const Pose& pose) { return pose.inverse(); }))
    return "they seem to map the map to the camera; send their inverses";
  if (with_axes(Eigen::Matrix3d{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}}))
    return "they seem to have x forward and z up; send the optical frame, with x right, y down and z forward";
  if (with_axes(Vec3(1, -1, -1).asDiagonal()))
    return "they seem to have y up and z backward; send the optical frame, with x right, y down and z forward";

  double given_m = 0;
  double seen_m = 0;
  for (const Leg& leg : legs) {
    given_m += (leg.given_end.translation() - leg.given_start.translation()).norm();
    seen_m += leg.seen.translation().norm();
  }
  const auto rescale = [&](Pose pose) {
    pose.translation() *= seen_m / given_m;
    return pose;
  };
  if (given_m > 0 && seen_m > leg_m && legs_agree(legs, leg_m, rescale))
    return fmt::format("they travel {:.3g} times as far; check that they are in metres, and the camera's {}",
                       given_m / seen_m, from_pair ? "baseline" : "depth_units_per_meter");
  return fmt::format(
      "they travel {:.3g} m where the images show {:.3g} m; check that they map this camera's optical frame to the "
      "map, "
      "and belong to these frames",
      given_m, seen_m);
}

}  // namespace

void anchor_run(const Setup& setup, const Views& run, const CameraPath& given, CameraPath& path) {
  std::map<int, Pose> map_from_run;
  for (const auto& [frame, view] : run)
    if (const std::optional<Pose>& pose = given[frame]) map_from_run[frame] = blend(*pose, *pose, 0) * view;
  if (map_from_run.empty()) return;
  for (const auto& [frame, view] : run) {
    if (path[frame]) continue;
    auto after = map_from_run.upper_bound(frame);
    const auto before = after == map_from_run.begin() ? after : std::prev(after);
    if (after == map_from_run.end()) after = before;
    const double span = setup.seconds[after->first] - setup.seconds[before->first];
    const double share = span > 0 ? (setup.seconds[frame] - setup.seconds[before->first]) / span : 0;
    path[frame] = blend(before->second * view.inverse(), after->second * view.inverse(), share);
  }
}

std::optional<Warning> check_given_poses(const Setup& setup, const std::vector<Views>& runs, const CameraPath& given,
                                         bool from_pair) {
  const double leg_m = setup.outdoor ? kOutdoorLegM : kIndoorLegM;
  const std::vector<Leg> legs = legs_of(runs, given, leg_m);
  if (legs_agree(legs, leg_m, [](const Pose& pose) { return pose; })) return std::nullopt;
  return Warning{"inconsistent", "its poses contradict its images: " + likely_cause(legs, leg_m, from_pair)};
}

}  // namespace lastseen::vo
