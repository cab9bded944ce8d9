#pragma once

#include "tools/import/clips/footage.h"

namespace lastseen {

/// A time on each line: seconds from a start, a count since 1970, or a date. Each must be later than the one before.
std::vector<Time> read_times(const fs::path& path, const std::string& utc_offset);

/// The line of a file that belongs to each shot: by their order if there are as many, and else by their numbers.
/// Throws if the file cannot belong to them.
std::vector<std::size_t> lines_for(const std::vector<Shot>& shots, std::size_t lines, const fs::path& file);

/// Gives the shots their poses, with z up, from a file of TUM's or KITTI's. `pose_times` may date the lines of the
/// latter. `clock` is when the shots' `seconds` are 0, if that is known.
void add_poses(Footage& footage, const fs::path& file, const fs::path& pose_times, std::optional<Time> clock,
               const FootageOptions& options);

std::string note_of_assumed_rate(double fps);

}  // namespace lastseen
