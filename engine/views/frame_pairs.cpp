#include "engine/views/frame_pairs.h"

#include "engine/views/sweep_changes.h"

namespace lastseen {

namespace {

/// With their poses in the location's frame.
std::vector<Frame> local_frames(const Queries& queries, const SweepRecord& sweep) {
  const Pose local_from_map = queries.locations().at(sweep.location).require_local_from(sweep.map, sweep.time);
  std::vector<Frame> frames = frames_of(queries.database(), sweep.number);
  for (Frame& frame : frames) frame.map_from_camera = local_from_map * frame.map_from_camera;
  return frames;
}

bool has_in_view(const Frame& frame, const Vec3& position) {
  const Point point = (frame.map_from_camera.inverse() * position).cast<float>();
  const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(), Eigen::Vector2f(frame.camera.width, frame.camera.height));
  return point.z() > 0 && image.contains(frame.camera.project(point));
}

}  // namespace

std::optional<SweepRecord> latest_with_images(const Records& records, LocationId location,
                                              const std::optional<LogPosition>& before) {
  constexpr int kLookBack = 50;
  for (const SweepRecord& sweep :
       records.list_sweeps({.location = location, .state = SweepState::kDone}, before, kLookBack)) {
    if (sweep.image_bytes > 0) return sweep;
  }
  return std::nullopt;
}

FramePairs pair_frames(const Queries& queries, const SweepRecord& sweep) {
  FramePairs result{latest_with_images(queries, sweep.location, sweep.position())};
  const std::vector<Frame> earlier = result.before ? local_frames(queries, *result.before) : std::vector<Frame>();
  const std::vector<SweepChange> changes = changes_of(queries, sweep);
  for (const Frame& frame : local_frames(queries, sweep)) {
    const auto unlikeness = [&](const Frame& other) {
      const Vec3 ahead(0, 0, 2);
      return (frame.map_from_camera * ahead - other.map_from_camera * ahead).norm() +
             (frame.map_from_camera.translation() - other.map_from_camera.translation()).norm() / 2;
    };
    const auto shows = [&](const SweepChange& change) {
      return change.kind <= SweepChange::kWent &&
             has_in_view(frame, (change.now ? change.now : change.before)->detection.position);
    };
    result.pairs.push_back(
        {frame,
         earlier.empty() ? std::nullopt : std::optional(std::ranges::min_element(earlier, {}, unlikeness)->number),
         static_cast<int>(std::ranges::count_if(changes, shows))});
  }
  return result;
}

}  // namespace lastseen
