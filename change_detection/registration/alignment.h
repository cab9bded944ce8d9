#pragma once

#include "change_detection/options.h"
#include "change_detection/registration/surfels.h"

namespace lastseen {

/// A sweep that has been aligned with its location.
struct Alignment {
  Views views;  ///< Without their depth, and without those that could not be aligned.
  /// Its move is in the frame of the views.
  SweepQuality quality;
  double largest_offset_m = 0;  ///< Of any frame.
  double largest_offset_degrees = 0;
};

/// Solves the poses of a sweep's frames together, against each other, the remembered views and the surfel map, to
/// which it adds what is new. Also finds each camera's noise and depth scale, and the robot's own parts. Frames that
/// are pointed at, by their numbers in `needed`, are never left out.
Alignment align(std::vector<KeyFrame> frames, const std::vector<int>& needed, const Views& remembered, SurfelMap& map,
                ImageSource& images, const ChangeOptions& options);

}  // namespace lastseen
