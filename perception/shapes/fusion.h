#pragma once

#include "perception/shapes/scan.h"

namespace lastseen::shaping {

/// The surface that the scans show, closed with `guessed`, which is a prior's field for a box of `size` with the origin
/// under its middle. If that is empty, the surface stays open.
Shape fuse(const Scans& scans, const Eigen::VectorXf& guessed, const Point& size);

}  // namespace lastseen::shaping
