#pragma once

#include <map>
#include <optional>

#include "core/time.h"
#include "tools/import/text/text_files.h"

namespace lastseen {

constexpr std::chrono::milliseconds kSameMoment(20);
/// Poses that are farther apart than this say too little about the time between them.
constexpr std::chrono::milliseconds kLongestGap(200);

/// Rows that begin with a time, without a first line that names the columns. A `count` of 0 allows any number of them.
std::vector<std::pair<Time, TextRow>> read_stamped(const fs::path& path, std::size_t count = 0,
                                                   std::string_view columns = {});

struct StampedPose {
  Time time;
  std::optional<Pose> pose;        ///< Nothing where the tracker was lost.
  std::optional<std::int64_t> id;  ///< RTAB-Map adds the node's in a ninth column.
};

/// In TUM's format.
std::vector<StampedPose> read_trajectory(const fs::path& path);
/// Without the poses of a tracker that was lost.
std::map<Time, Pose> read_tum_poses(const fs::path& path);

/// Interpolated, or else the pose of the same moment.
std::optional<Pose> pose_at(const std::map<Time, Pose>& poses, Time time, Time::duration longest_gap = kLongestGap);

/// The colour image for each depth image's time: one to one, the smallest gaps first.
std::map<Time, fs::path> paired_by_time(const std::map<Time, fs::path>& depths, const std::map<Time, fs::path>& colors);

}  // namespace lastseen
