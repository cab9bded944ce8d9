#pragma once

#include "change_detection/checks/downsampled_frame.h"
#include "core/diagnosis.h"

namespace lastseen {

// In each list the commonest come first, and so win a tie.
std::vector<Mistake> mistakes_in_poses();
std::vector<Mistake> mistakes_in_images();
/// Focal lengths from half to twice the camera's, in steps of `kFocalStep`.
std::vector<Mistake> mistakes_in_focal_length(const Camera& camera);
constexpr double kFocalStep = 1.19;
/// The usual units that would bring the median depth into range.
std::vector<Mistake> mistakes_in_scale(double declared_units, float median_m, double max_range_m);

/// 0 if there are next to no readings.
float median_depth(const DownsampledFrames& frames);
/// The mean of one of the cameras' axes, which is short if they point all ways.
Vec3 mean_axis(const DownsampledFrames& frames, int axis);
/// The normal of a floor or table that the cameras stand upright on, if their attitudes make no sense with z up. A
/// camera that looks straight down does, and so does one that is mounted sideways or upside down over a floor.
std::optional<Vec3> other_way_up(const DownsampledFrames& frames);

}  // namespace lastseen
