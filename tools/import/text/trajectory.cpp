#include "tools/import/text/trajectory.h"

#include <set>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {

std::vector<std::pair<Time, TextRow>> read_stamped(const fs::path& path, std::size_t count, std::string_view columns) {
  std::vector<std::pair<Time, TextRow>> stamped;
  for (TextRow& row : read_rows(path)) {
    const auto time = time_from_epoch(row.words.front());
    if (!time && stamped.empty() && lowered(row.words.front()).starts_with('t')) continue;
    if (count > 0) row.expect(count, columns);
    if (!time) fail(Fault::kInvalid, "{}: {} is not a time in seconds", row.where, quote(row.words.front()));
    stamped.emplace_back(*time, std::move(row));
  }
  return stamped;
}

std::vector<StampedPose> read_trajectory(const fs::path& path) {
  std::vector<StampedPose> poses;
  for (const auto& [time, row] : read_stamped(path)) {
    const auto id = row.words.size() == 9 ? parse_integer(row.words[8]) : std::nullopt;
    if (!id) row.expect(8, "timestamp tx ty tz qx qy qz qw");
    const Vec3 position(row.number(1), row.number(2), row.number(3));
    const Eigen::Quaterniond rotation(row.number(7), row.number(4), row.number(5), row.number(6));
    const bool lost = !position.allFinite() || !rotation.coeffs().allFinite() || rotation.norm() == 0;
    poses.push_back({time, lost ? std::nullopt : std::optional(pose_from(position, rotation, row.where)), id});
  }
  return poses;
}

std::map<Time, Pose> read_tum_poses(const fs::path& path) {
  std::map<Time, Pose> poses;
  for (const StampedPose& each : read_trajectory(path)) {
    if (each.pose) poses[each.time] = *each.pose;
  }
  return poses;
}

std::optional<Pose> pose_at(const std::map<Time, Pose>& poses, Time time, Time::duration longest_gap) {
  const auto after = poses.lower_bound(time);
  const auto before = after == poses.begin() ? poses.end() : std::prev(after);
  if (before != poses.end() && after != poses.end() && after->first - before->first <= longest_gap) {
    const double share = hours_between(before->first, time) / hours_between(before->first, after->first);
    return Eigen::Translation3d((1 - share) * before->second.translation() + share * after->second.translation()) *
           Eigen::Quaterniond(before->second.linear()).slerp(share, Eigen::Quaterniond(after->second.linear()));
  }
  if (after != poses.end() && after->first - time <= kSameMoment) return after->second;
  if (before != poses.end() && time - before->first <= kSameMoment) return before->second;
  return std::nullopt;
}

std::map<Time, fs::path> paired_by_time(const std::map<Time, fs::path>& depths,
                                        const std::map<Time, fs::path>& colors) {
  std::set<std::tuple<std::int64_t, Time, Time>> candidates;
  for (const auto& [time, path] : depths) {
    for (auto color = colors.upper_bound(time - kSameMoment);
         color != colors.end() && color->first < time + kSameMoment; ++color)
      candidates.emplace(std::abs((color->first - time).count()), time, color->first);
  }
  std::map<Time, fs::path> pairs;
  std::set<Time> used;
  for (const auto& [gap, depth, color] : candidates) {
    if (!pairs.contains(depth) && used.insert(color).second) pairs[depth] = colors.at(color);
  }
  return pairs;
}

}  // namespace lastseen
