#pragma once

#include "perception/shapes/decoder.h"
#include "perception/shapes/scan.h"

namespace lastseen::shaping {

/// A shape of the prior, placed among the scans.
struct Guess {
  Code code = Code::Zero();
  float yaw = 0;
  Point foot = Point::Zero();  ///< Under its middle.
  Point size = Point::Ones();

  LocalPose frame_from_object() const { return upright_pose(yaw, foot); }
};

/// Nothing if no shape of the prior agrees with what was seen.
std::optional<Guess> guess_shape(const Scans& scans, const ShapePrior& prior);

}  // namespace lastseen::shaping
