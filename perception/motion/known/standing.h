#pragma once

#include <vector>

#include "core/camera.h"
#include "core/image.h"

namespace lastseen {

/// What a frame shows of something on a plane.
struct Standing {
  std::vector<Point> points;  ///< A few hundred, evenly spread, with z as the height over the plane.
  LocalPose camera_from_points = LocalPose::Identity();
};

/// The things of about `size_m` across that rest on one of the frame's largest planes and touch nothing else.
std::vector<Standing> standing_things(const DepthImage& depth, const Camera& camera, float size_m);

}  // namespace lastseen
