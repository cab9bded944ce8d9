#pragma once

#include <vector>

#include "change_detection/depth/image_source.h"
#include "change_detection/options.h"

namespace lastseen {

/// At most `limit` of the frames, leaving out those whose poses are most like another's.
std::vector<Frame> distinct_frames(const std::vector<Frame>& frames, int limit);

/// The same for each tile of the floor that the camera was in, so that a large location is covered as well as a room.
/// Frames whose numbers are in `needed` are kept too. Their poses become relative to `origin`.
std::vector<KeyFrame> select_key_frames(const std::vector<Frame>& frames, const std::vector<int>& needed, int limit,
                                        SweepNumber sweep, int ordinal, const Vec3& origin);

/// Remembered views, newest first, as those that may see any of a sweep's points, by sweep, and those that do not.
struct Recalled {
  std::vector<Views> sweeps;
  Views elsewhere;
};
Recalled split_by_overlap(const Views& remembered, const std::vector<Point>& points);

/// What to remember, newest first: all of `views`, and the older frames that still show something that no newer one
/// does. So each part of a location is compared with the last sweep that saw it.
std::vector<KeyFrame> worth_remembering(const Views& views, const Recalled& older, ImageSource& images,
                                        const ChangeOptions& options);

}  // namespace lastseen
