#include "perception/motion/known/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <opencv2/imgproc.hpp>

namespace lastseen::known {

namespace {

/// An object that should have shown for this long after its last measurement is lost.
constexpr double kLostAfterS = 1;
constexpr double kVelocitySpanS = 0.2;

/// Of least footprint, with the length along the longer side.
Cuboid upright_box(const Mesh& mesh, const Pose& map_from_body) {
  constexpr double kMmPerM = 1000;  // OpenCV's calipers expect pixels.
  std::vector<cv::Point2f> footprint;
  Eigen::AlignedBox3d bounds;
  for (const Point& vertex : mesh.vertices) {
    const Vec3 point = map_from_body.linear() * vertex.cast<double>();
    footprint.emplace_back(point.x() * kMmPerM, point.y() * kMmPerM);
    bounds.extend(point);
  }
  const cv::RotatedRect base = cv::minAreaRect(footprint);
  const auto [width, length] = std::minmax(base.size.width, base.size.height);
  const double degrees = base.angle + (base.size.width < base.size.height ? 90 : 0);
  return {map_from_body.translation() + Vec3(base.center.x / kMmPerM, base.center.y / kMmPerM, bounds.center().z()),
          {length / kMmPerM, width / kMmPerM, bounds.sizes().z()},
          std::remainder(degrees, 180) * std::numbers::pi / 180};
}

struct Placement {
  int frame = 0;
  Pose map_from_body;
  bool moving = false;
};

std::optional<Placement> placement_of(const PoseMeasurement& measurement, const MapEstimate& estimate) {
  const bool moving = measurement.landmark == PoseMeasurement::kMoving;
  if (!moving) {
    if (const std::optional<Pose>& landmark = estimate.landmarks[measurement.landmark])
      return Placement{measurement.frame, *landmark};
  }
  const std::optional<Pose>& camera = estimate.path[measurement.frame];
  if (!camera) return std::nullopt;
  return Placement{measurement.frame, rigid(*camera) * measurement.camera_from_body.pose, moving};
}

/// An object that rested stays until it is seen elsewhere. One that moved goes straight on to where it is seen next.
std::vector<Placement> placements_of(const Survey& survey, const MapEstimate& estimate, int object) {
  std::vector<Placement> all;
  const auto fill_until = [&](const Placement& next) {
    if (all.empty()) return;
    const Placement last = all.back();
    const Twist change = twist_between(last.map_from_body, next.map_from_body);
    for (int frame = last.frame + 1; frame < next.frame; ++frame) {
      const double share = static_cast<double>(frame - last.frame) / (next.frame - last.frame);
      all.push_back(
          {frame, last.moving ? nudged(last.map_from_body, share * change) : last.map_from_body, last.moving});
    }
  };
  for (const PoseMeasurement& measurement : survey.measurements[object]) {
    if (const std::optional<Placement> placement = placement_of(measurement, estimate)) {
      fill_until(*placement);
      all.push_back(*placement);
    }
  }
  if (!all.empty() && !all.back().moving) fill_until({static_cast<int>(survey.nodes.size()), Pose::Identity()});
  return all;
}

Vec3 velocity_at(const Survey& survey, const std::vector<Placement>& all, std::size_t index) {
  const auto seconds = [&](std::size_t i) { return survey.nodes[all[i].frame].seconds; };
  std::size_t first = index;
  std::size_t last = index;
  while (first > 0 && all[first - 1].moving && seconds(index) - seconds(first) < kVelocitySpanS) --first;
  while (last + 1 < all.size() && all[last + 1].moving && seconds(last) - seconds(index) < kVelocitySpanS) ++last;
  if (!all[index].moving || first == last) return Vec3::Zero();
  return (all[last].map_from_body.translation() - all[first].map_from_body.translation()) /
         (seconds(last) - seconds(first));
}

bool out_of_view(const Camera& camera, const std::optional<Pose>& map_from_camera, const Cuboid& box) {
  if (!map_from_camera) return false;
  const Point point = (map_from_camera->inverse() * box.position).cast<float>();
  const Eigen::Vector2f pixel = camera.project(point);
  return point.z() <= 0 || pixel.minCoeff() < 0 || pixel.x() >= camera.width || pixel.y() >= camera.height;
}

double seconds_missed(const Clip& clip, const CameraPath& path, int last_glimpse, const ObjectState& state) {
  double seconds = 0;
  for (int frame = last_glimpse + 1; frame < std::ssize(clip.frames); ++frame)
    if (!clip.frames[frame].image.name.empty() && (state.moving || !out_of_view(clip.camera, path[frame], state.box)))
      seconds += clip.frames[frame].seconds - clip.frames[frame - 1].seconds;
  return seconds;
}

/// 90 or -90 if that is about how far a pose is turned from the starting pose, about x; otherwise 0.
int quarter_turn_degrees(const KnownHint& hint, const Pose& found) {
  constexpr double kNearRad = 0.5;
  if (!hint.map_from_object) return 0;
  const Vec3 turn = twist_between(rigid(*hint.map_from_object), found).tail<3>();
  for (const int degrees : {90, -90})
    if ((turn - Vec3::UnitX() * degrees * std::numbers::pi / 180).norm() < kNearRad) return degrees;
  return 0;
}

const char* remedy_for_not_found(const Clip& clip, const KnownHint& hint) {
  if (!clip.has_images()) return "the clip has no images to find it in; send some";
  if (hint.map_from_object)
    return "check that its `pose` takes the mesh to the map, to within about a tenth of its size, and that the mesh is "
           "in metres; or add pictures of it to the model";
  return "give its `pose` in the first frame, or add pictures of it to the model; with a single camera it must also "
         "show in a frame that has a pose";
}

}  // namespace

Trajectory known_trajectory(const Survey& survey, const MapEstimate& estimate, int object, const EdgeModel& model) {
  Trajectory trajectory{.basis = Trajectory::Basis::kModel, .score = 0};
  const std::vector<PoseMeasurement>& measurements = survey.measurements[object];
  for (const PoseMeasurement& measurement : measurements)
    trajectory.score += measurement.health / static_cast<double>(measurements.size());
  const std::vector<Placement> all = placements_of(survey, estimate, object);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Pose& pose = all[i].map_from_body;
    const bool stays = i > 0 && pose.matrix() == all[i - 1].map_from_body.matrix();
    const Cuboid box = stays ? trajectory.states.back().box : upright_box(model.mesh, pose);
    trajectory.states.push_back({all[i].frame, box, velocity_at(survey, all, i), all[i].moving});
    trajectory.poses.push_back(pose * model.object_from_body.inverse());
  }
  return trajectory;
}

std::vector<Warning> known_warnings(const Clip& clip, const Survey& survey, const CameraPath& path, int object,
                                    const Trajectory& trajectory) {
  const KnownHint& hint = clip.known[object];
  const std::string name = fmt::format("known[{}], `{}`,", object, hint.model);
  if (trajectory.states.empty())
    return {{"object_not_found", fmt::format("{} was never found: {}", name, remedy_for_not_found(clip, hint))}};
  std::vector<Warning> warnings;
  if (const int degrees = quarter_turn_degrees(hint, trajectory.poses.front()); degrees != 0)
    warnings.push_back({"object_turned",
                        fmt::format("{} fits the images only when turned {} degrees about its x axis from its `pose`, "
                                    "and is reported so; the pose and the mesh may disagree on whether y or z is up",
                                    name, degrees)});
  const int last = survey.measurements[object].back().frame;
  const ObjectState& state = trajectory.states.back();
  if (seconds_missed(clip, path, last, state) >= kLostAfterS)
    warnings.push_back(
        {"object_lost", fmt::format("{} was lost after frame {}{}; if it stayed in plain view, move the camera more "
                                    "slowly, or add pictures of it from that side to the model",
                                    name, last, state.moving ? "" : " and is reported where it then stood")});
  return warnings;
}

}  // namespace lastseen::known
