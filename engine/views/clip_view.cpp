#include "engine/views/clip_view.h"

namespace lastseen {

ClipView::ClipView(const Queries& queries, const SweepRecord& sweep)
    : clip(given_clip(queries.database(), sweep.number)), outcome(clip_outcome(queries.database(), sweep.number)) {
  const fs::path path = queries.store().pack_path(sweep.number);
  if (sweep.image_bytes > 0 && fs::exists(path)) pack = File::open(path);
  const Location& location = queries.locations().at(sweep.location);
  const Pose new_from_sent = location.map_from_local() * location.require_local_from(sweep.map, sweep.time);
  if (outcome.result.path.empty()) {
    for (const ClipFrame& frame : clip.frames) outcome.result.path.push_back(frame.map_from_camera);
  }
  for (std::optional<Pose>& pose : outcome.result.path) {
    if (pose) pose = new_from_sent * *pose;
  }
  for (Trajectory& trajectory : outcome.result.trajectories) {
    for (Pose& pose : trajectory.poses) pose = new_from_sent * pose;
    for (ObjectState& state : trajectory.states) {
      state.box = moved(new_from_sent, state.box);
      state.velocity = new_from_sent.linear() * state.velocity;
    }
  }
}

std::vector<std::pair<int, const ObjectState*>> ClipView::in_frame(int frame) const {
  std::vector<std::pair<int, const ObjectState*>> found;
  for (int i = 0; i < std::ssize(outcome.result.trajectories); ++i) {
    const std::vector<ObjectState>& states = outcome.result.trajectories[i].states;
    if (frame >= states.front().frame && frame <= states.back().frame)
      found.emplace_back(i, &states[frame - states.front().frame]);
  }
  return found;
}

}  // namespace lastseen
