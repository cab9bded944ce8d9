#include "engine/clips/sightings.h"

#include <algorithm>

namespace lastseen {

std::optional<Detection> sighting_of(const Trajectory& trajectory, const CameraPath& path) {
  if (trajectory.states.empty() || trajectory.vanished || trajectory.basis == Trajectory::Basis::kMotion)
    return std::nullopt;
  const ObjectState& last = trajectory.states.back();
  Detection detection{.source = last.moving ? Source::kMoving : Source::kFilmed,
                      .position = last.box.position,
                      .label = trajectory.label};
  Eigen::AlignedBox3d bounds;
  for (const Vec3& corner : corners_of(last.box)) bounds.extend(corner);
  detection.size = bounds.sizes();
  detection.footprint = {last.box.size.x(), last.box.size.y(), last.box.yaw};
  if (std::ranges::any_of(trajectory.states, &ObjectState::moving))
    detection.travel = last.box.position - trajectory.states.front().box.position;
  // The middle of its last rest, since at either end it is about to leave the image.
  const auto rest = std::find_if(trajectory.states.rbegin(), trajectory.states.rend(),
                                 [](const ObjectState& state) { return state.moving; });
  detection.viewpoint = path[last.frame - (rest - trajectory.states.rbegin()) / 2];
  return detection;
}

}  // namespace lastseen
