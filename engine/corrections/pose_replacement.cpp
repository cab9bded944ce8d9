#include "engine/corrections/pose_replacement.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/rebinding.h"
#include "storage/derived/shapes.h"
#include "storage/store.h"

namespace lastseen {
namespace {

constexpr std::string_view kPoseReplacements = "pose_replacements";

SweepRecord sweep_to_give_poses(const CommandContext& context, const std::string& id) {
  const auto sweep = find_sweep(context.database, id);
  if (!sweep) fail(Fault::kNotFound, "there is no sweep {}", quote(id));
  if (sweep->frame_count == 0) {
    fail(Fault::kConflict,
         "{} is not a sweep of images, and so has no poses to replace; discard or erase it, and send it again under "
         "another id",
         sweep_or_clip(id));
  }
  if (sweep->time < sealed_before(context.database, context.options)) {
    fail(Fault::kConflict,
         "sweep {} is older than engine.horizon_days, and so is sealed. If its map has moved, record that with "
         "`lastseen maps move`. Otherwise `lastseen forget --sweep` hides the objects that it found, and `lastseen "
         "erase sweep` removes it for good",
         quote(id));
  }
  return *sweep;
}

std::vector<Frame> with_poses(const SweepRecord& sweep, std::vector<Frame> frames,
                              const std::vector<std::optional<Pose>>& poses) {
  const bool one_each = poses.size() == frames.size();
  const bool skipped_some = std::ranges::count(sweep.warnings, std::string("frames_skipped"), &Warning::code) > 0;
  if (!one_each && !(skipped_some && std::ssize(poses) > frames.back().number)) {
    fail(Fault::kInvalid, "poses has {} items, but sweep {} has {} frames{}; give one for each, in their order",
         poses.size(), quote(sweep.id), frames.size(), skipped_some ? " besides those that were skipped" : "");
  }
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const std::size_t index = one_each ? i : frames[i].number;
    const std::optional<Pose>& pose = poses[index];
    if (!pose)
      fail(Fault::kInvalid, "poses[{}] is null, but that frame is in use; give its old pose if it has no new one",
           index);
    frames[i].map_from_camera = *pose;
  }
  return frames;
}

/// Whether its location's other sweeps are aligned with it, and it with none.
bool is_first_in_use(Database& database, const SweepRecord& sweep) {
  if (sweep.stage == Stage::kHeld || sweep.is_discarded()) return false;
  auto earlier = neighbour_with_images(database, sweep, false);
  while (earlier && earlier->stage == Stage::kHeld) earlier = neighbour_with_images(database, *earlier, false);
  return !earlier;
}

/// Where a point goes if it moves with the camera that faces it most squarely.
Vec3 moved_with_camera(const Vec3& on_map, const std::vector<Frame>& before, const std::vector<Frame>& after) {
  const auto in_camera = [&](const Frame& frame) -> Vec3 { return frame.map_from_camera.inverse() * on_map; };
  const auto facing =
      std::ranges::max_element(before, {}, [&](const Frame& frame) { return in_camera(frame).normalized().z(); });
  return after[facing - before.begin()].map_from_camera * in_camera(*facing);
}

/// All that was found in a location moves with its first sweep. So must the boxes that hand on names and ids.
void move_with_first(const CommandContext& context, const SweepRecord& first, const std::vector<Frame>& before,
                     const std::vector<Frame>& after) {
  Database& database = context.database;
  const Pose local_from_map = context.locations.at(first.location).require_local_from(first.map, first.time);
  const auto move = [&](const Vec3& point) -> Vec3 {
    return local_from_map * moved_with_camera(local_from_map.inverse() * point, before, after);
  };
  std::set<SweepNumber> sweeps;
  for (const SweepRecord& sweep : list_sweeps(database, {.location = first.location, .since = first.time}, {}, -1)) {
    if (sweep.frame_count == 0) continue;
    sweeps.insert(sweep.number);
    for (DetectionRecord& record : detections_in(database, sweep.number)) {
      record.detection.position = move(record.detection.position);
      update_detection(database, record);
    }
    set_alignment_of_boxes(database, sweep.number, std::nullopt);  // Or its boxes would be moved again.
  }
  move_boxes(database, first.location, sweeps, move);
}

}  // namespace

bool log_new_poses(const CommandContext& context, const std::string& id,
                   const std::vector<std::optional<Pose>>& poses) {
  Database& database = context.database;
  SweepRecord sweep = sweep_to_give_poses(context, id);
  const std::vector<Frame> before = frames_of(database, sweep.number);
  if (before.empty()) fail(Fault::kGone, "the images of sweep {} have been pruned", quote(id));
  const std::vector<Frame> after = with_poses(sweep, before, poses);
  const auto matrix = [](const Frame& frame) { return frame.map_from_camera.matrix(); };
  if (std::ranges::equal(before, after, {}, matrix, matrix)) return false;

  if (is_first_in_use(database, sweep)) move_with_first(context, sweep, before, after);
  set_frames(database, sweep.number, after);
  set_meta_number(database, kPoseReplacements, meta_number(database, kPoseReplacements).value_or(0) + 1);
  withdraw_views(database, sweep.number, sealed_before(database, context.options));
  // Aligned with the same location, it shows things where it did before.
  set_alignment_of_boxes(database, sweep.number, std::nullopt);
  if (sweep.is_discarded()) {
    // What it was held for may be mended, so accepting it has it judged anew.
    sweep.findings.clear();
    set_ruling(database, sweep.number, Ruling::kWithdrawn);
  } else {
    sweep.stage = Stage::kAwaitsDetection;
  }
  update_sweep(database, sweep);
  spdlog::info("sweep {}: its poses are replaced", quote(id));
  return true;
}

std::int64_t pose_revision(Database& database) {
  return std::ssize(map_moves(database)) + meta_number(database, kPoseReplacements).value_or(0);
}

}  // namespace lastseen
