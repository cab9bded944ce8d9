#pragma once

#include <limits>
#include <vector>

#include "change_detection/segmentation/segment.h"
#include "core/observation.h"

namespace lastseen {

/// One object at rest in one place, from the sweep where it appeared to the one before it was gone.
struct Stay {
  static constexpr int kOpen = std::numeric_limits<int>::max();

  /// None for a door or a drawer, which is remembered only so that no part of it becomes an object.
  std::optional<StayId> id;
  int first = 0;  ///< Ordinals of sweeps.
  int last = kOpen;
  Surface surface;
  Point position = Point::Zero();
  float confidence = 1;
  /// A detector's box began it. Its outline is then less sure than a change's, and other things may come and go on it.
  bool recognized = false;

  bool spans(int ordinal) const { return first <= ordinal && ordinal <= last; }
  /// It is kept only for searches, and has no say in what is a change.
  bool is_doubtful() const { return recognized && confidence < 0.5F; }
  /// Changes are found on and beside it as if it had no stay.
  bool is_background() const { return is_doubtful() || (recognized && last == kOpen); }
};

/// What one sweep says of a stay.
struct StayCheck {
  enum State { kHidden, kConfirmed, kAbsent };

  State state = kHidden;
  float doubt = 0;                 ///< The share of what could be checked that is not there.
  Point position = Point::Zero();  ///< Of the part that is there.
  View best_view;                  ///< The one that shows most of it, without its depth.
};

/// `sweep` is without depth.
StayCheck check_stay(const Stay& stay, const Views& sweep, ImageSource& images, LightMatcher& light, float min_gap_m);

}  // namespace lastseen
