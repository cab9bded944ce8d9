#pragma once

#include "change_detection/glimpse.h"
#include "core/convention.h"

namespace lastseen {

/// One of the usual mistakes in a sweep, and what undoes it.
struct Mistake {
  Warning warning;  ///< Its detail follows "it would fit if".
  PoseConvention convention;
  bool y_up = false;
  float scale = 1;
};

// In each list the commonest come first, and so win a tie.
std::vector<Mistake> mistakes_in_poses();
/// The usual units that would bring the median depth into range.
std::vector<Mistake> mistakes_in_scale(double declared_units, float median_m, double max_range_m);

/// 0 if there are next to no readings.
float median_depth(const Glimpses& glimpses);
/// The mean of one of the cameras' axes, which is short if they point all ways.
Vec3 mean_axis(const Glimpses& glimpses, int axis);
/// False if the cameras' attitudes make no sense with z up. One that is upside down, or looks straight down, does.
bool is_upright(const Glimpses& glimpses);

}  // namespace lastseen
