#pragma once

#include <span>
#include <vector>

#include "perception/motion/boxes/box_options.h"
#include "perception/motion/boxes/model.h"

namespace lastseen {

/// A track's motion, given all of its boxes.
struct Smoothed {
  int first = 0;
  std::vector<Kinematics> states;  ///< For each frame from `first` to that of the last box.
  std::vector<Dynamics> dynamics;  ///< That led to each.
  std::vector<double> weights;     ///< For each box: less than 1 for an outlier.
  double log_density = 0;          ///< Of the boxes after the first.

  int last() const { return first + static_cast<int>(states.size()) - 1; }
  /// Also before and after the track.
  Kinematics at(const BoxScene& scene, int frame) const;
};

/// Rauch, Tung and Striebel's smoother, under whichever fits best of rest, several kinds of steady motion, and rest and
/// motion by turns.
Smoothed smooth(const BoxScene& scene, std::span<const BoxIndex> boxes, const BoxOptions& options);

/// The `log_density` of a short run of boxes under the better of rest and lively motion, which is quicker to find.
double log_density_of(const BoxScene& scene, std::span<const BoxIndex> boxes);

}  // namespace lastseen
