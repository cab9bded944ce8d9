#pragma once

#include "core/clip.h"
#include "perception/motion/known/survey.h"

namespace lastseen::known {

struct MapEstimate {
  CameraPath path;
  /// map_from_body of each landmark; nothing for one that is in no factor.
  std::vector<std::optional<Pose>> landmarks;
};

/// The paper's factor graph: odometry joins each camera to the next, and measurements join cameras to objects at rest.
/// Cameras stay where `fixed` has them, and it must have one.
MapEstimate solve_graph(const Survey& survey, const CameraPath& fixed);

}  // namespace lastseen::known
