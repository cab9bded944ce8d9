#pragma once

#include "perception/motion/known/edge_model.h"
#include "perception/motion/known/landmark_graph.h"

namespace lastseen::known {

/// From the first measurement to the last, or to the end if the object then rested. It has no states if no measurement
/// is from a frame with a pose.
Trajectory known_trajectory(const Survey& survey, const MapEstimate& estimate, int object, const EdgeModel& model);

/// If the object was never found, lay otherwise than its starting pose says, or was lost although it should have shown.
std::vector<Warning> known_warnings(const Clip& clip, const Survey& survey, const CameraPath& path, int object,
                                    const Trajectory& trajectory);

}  // namespace lastseen::known
