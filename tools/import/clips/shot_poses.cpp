#include "tools/import/clips/shot_poses.h"

#include <algorithm>

#include "core/error.h"
#include "core/statistics.h"
#include "core/text.h"
#include "tools/import/text/timestamps.h"
#include "tools/import/text/trajectory.h"

namespace lastseen {
namespace {

Time after_seconds(Time time, double seconds) { return time + Time::duration(std::llround(seconds * 1e6)); }

std::vector<std::optional<Pose>> kitti_poses_in(const std::vector<TextRow>& rows, const PoseConvention& convention) {
  std::vector<std::optional<Pose>> poses;
  for (const TextRow& row : rows) {
    if (row.words.size() != 16)
      row.expect(12, "3 rows of a matrix, as KITTI's; or 8, as TUM's timestamp tx ty tz qx qy qz qw");
    const std::optional<Pose> pose = pose_from(numbers_in({row}), row.where);
    poses.push_back(pose ? std::optional(convention.mended(*pose)) : std::nullopt);
  }
  return poses;
}

std::map<Time, Pose> dated(const std::vector<std::optional<Pose>>& poses, const fs::path& file, const fs::path& times) {
  const std::vector<Time> stamps = read_times(times, "Z");
  if (stamps.size() != poses.size())
    fail(Fault::kInvalid, "{} has {} times, but {} has {} poses", printable(times.string()), stamps.size(),
         printable(file.string()), poses.size());
  std::map<Time, Pose> trajectory;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    if (const auto& pose = poses[i]) trajectory[stamps[i]] = *pose;
  }
  return trajectory;
}

/// In the wrong order a quaternion is still a rotation, so nothing else would show the mistake.
void check_quaternion_order(const fs::path& file, const PoseConvention& convention) {
  const std::string head = lowered(read_text_file(file, 256U << 20U).substr(0, 1000));
  if (head.find("qx") != std::string::npos && head.find("qw") < head.find("qx") &&
      convention.quaternion == PoseConvention::Quaternion::kAsLabelled)
    fail(Fault::kInvalid, "the heading of {} has qw before qx, unlike TUM's; give --quaternion wxyz",
         printable(file.string()));
}

/// Key frames may be a second apart, while in a dense trajectory a far shorter gap means that the tracker was lost.
Time::duration longest_gap_in(const std::map<Time, Pose>& poses) {
  std::vector<Time::duration> gaps;
  for (auto pose = std::next(poses.begin()); pose != poses.end(); ++pose)
    gaps.push_back(pose->first - std::prev(pose)->first);
  if (gaps.empty()) return kLongestGap;
  return std::clamp<Time::duration>(quantile_of(gaps, 0.5) * 5 / 2, kLongestGap, std::chrono::milliseconds(1100));
}

/// When the shots' `seconds` are 0, on the clock of the poses.
Time zero_on_clock(Footage& footage, Time first_pose, std::optional<Time> clock, const FootageOptions& options) {
  const double first_shot = footage.shots.front().seconds;
  if (options.first_frame) return after_seconds(Time(), *options.first_frame - first_shot);
  if (clock && is_relative(*clock) == is_relative(first_pose)) return *clock;
  if (first_pose <= after_seconds(Time(), footage.shots.back().seconds)) return {};
  footage.notes.emplace_back(
      "The first frame is taken to be at the time of the first pose; --first-frame gives another.");
  return after_seconds(first_pose, -first_shot);
}

void interpolate(Footage& footage, const std::map<Time, Pose>& poses, std::optional<Time> clock,
                 const FootageOptions& options) {
  if (poses.empty()) return;
  const Time zero = zero_on_clock(footage, poses.begin()->first, clock, options);
  if (!footage.time && !is_relative(zero)) footage.time = zero;
  const Time::duration gap = longest_gap_in(poses);
  for (Shot& shot : footage.shots) shot.map_from_camera = pose_at(poses, after_seconds(zero, shot.seconds), gap);
}

/// KITTI's poses are in the frame of the first camera, and so are TUM's if they begin without a turn.
Vec3 likely_up(Footage& footage, bool as_kitti, bool begins_unturned) {
  Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
  for (const Shot& shot : footage.shots) {
    if (shot.map_from_camera) axes += shot.map_from_camera->linear();
  }
  const double upright = -axes.col(1).normalized().z();
  const bool looks_down = axes.col(2).normalized().z() < -0.7;
  if (!begins_unturned && (as_kitti ? upright > 0.5 : upright > 0.2 || looks_down)) return Vec3::UnitZ();
  if (!begins_unturned && (!as_kitti || axes.col(1).normalized().y() < 0.7))
    fail(Fault::kInvalid, "the poses do not seem to have z up; say which way is, as in --up y, and see --camera-axes");
  footage.notes.emplace_back(
      "The poses are in the frame of the first camera, which is taken to be level; --up says otherwise.");
  return -Vec3::UnitY();
}

}  // namespace

std::vector<Time> read_times(const fs::path& path, const std::string& utc_offset) {
  std::vector<Time> times;
  for (const TextRow& row : read_table(path)) {
    std::optional<Time> time;
    if (row.words.size() == 2 && row.words[1].find(':') != std::string::npos) {
      time = read_timestamp(row.words[0] + " " + row.words[1], utc_offset, row.where);
    } else {
      row.expect(1, "a time, with a point for decimals");
      time = time_from_epoch(row.words[0]);
      if (!time) time = read_timestamp(row.words[0], utc_offset, row.where);
    }
    if (!times.empty() && *time <= times.back())
      fail(Fault::kInvalid, "{}: this time is no later than the one before", row.where);
    times.push_back(*time);
  }
  return times;
}

std::vector<std::size_t> lines_for(const std::vector<Shot>& shots, std::size_t lines, const fs::path& file) {
  if (lines != shots.size() && shots.back().number >= lines)
    fail(Fault::kInvalid, "{} must have a line for each frame, but has {} for {}", printable(file.string()), lines,
         shots.back().number + 1);
  std::vector<std::size_t> found;
  for (const Shot& shot : shots) found.push_back(lines == shots.size() ? found.size() : shot.number);
  return found;
}

void add_poses(Footage& footage, const fs::path& file, const fs::path& pose_times, std::optional<Time> clock,
               const FootageOptions& options) {
  const std::vector<TextRow> rows = read_table(file);
  const bool as_kitti = rows.front().words.size() != 8 && rows.front().words.size() != 9;
  std::optional<Pose> first;
  if (as_kitti) {
    const auto poses = kitti_poses_in(rows, options.convention);
    first = poses.front();
    if (pose_times.empty()) {
      const std::vector<std::size_t> lines = lines_for(footage.shots, poses.size(), file);
      for (std::size_t i = 0; i < lines.size(); ++i) footage.shots[i].map_from_camera = poses[lines[i]];
    } else {
      interpolate(footage, dated(poses, file, pose_times), clock, options);
    }
  } else {
    check_quaternion_order(file, options.convention);
    std::map<Time, Pose> poses = read_tum_poses(file);
    for (auto& [time, pose] : poses) pose = options.convention.mended(pose);
    if (!poses.empty()) first = poses.begin()->second;
    interpolate(footage, poses, clock, options);
  }
  if (std::ranges::none_of(footage.shots, [](const Shot& shot) { return shot.map_from_camera.has_value(); }))
    fail(Fault::kInvalid, "{} has no pose at the time of any frame; --first-frame gives the first one's on its clock",
         printable(file.string()));
  const bool begins_unturned = first && first->linear().isIdentity(0.02);
  const Pose level = upright(options.up ? *options.up : likely_up(footage, as_kitti, begins_unturned));
  for (Shot& shot : footage.shots) {
    if (shot.map_from_camera) shot.map_from_camera = level * *shot.map_from_camera;
  }
}

std::string note_of_assumed_rate(double fps) {
  return fmt::format("Its frames have no times, so {} a second are assumed; --recorded-fps gives another rate.", fps);
}

}  // namespace lastseen
