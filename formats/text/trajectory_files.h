#pragma once

#include <string>

#include "core/clip.h"

namespace lastseen {

/// TUM's trajectory format: seconds since 1970, position and quaternion on the map, for each frame that has a pose.
std::string write_tum_path(const Clip& clip, const CameraPath& path, Time start);

/// KITTI's odometry format: each camera's pose in the first one's frame. It cannot leave frames out, so it throws for
/// a path with gaps.
std::string write_kitti_path(const CameraPath& path);

/// KITTI's tracking format: each object in its frame's camera, for the frames that have a pose.
std::string write_kitti_tracks(const Camera& camera, const ClipResult& result);

}  // namespace lastseen
