#pragma once

#include <limits>
#include <vector>

#include "change_detection/image_source.h"
#include "change_detection/thing.h"
#include "core/observation.h"

namespace lastseen {

/// One object at rest in one place, from the sweep where it appeared to the one before it was gone.
struct Stay {
  static constexpr int kOpen = std::numeric_limits<int>::max();

  StayId id = 0;  ///< 0 for a door or a drawer, which is remembered only so that no part of it becomes an object.
  int first = 0;  ///< Ordinals of sweeps.
  int last = kOpen;
  Surface surface;
  Point position = Point::Zero();

  bool spans(int ordinal) const { return first <= ordinal && ordinal <= last; }
};

/// What one sweep says of a stay.
struct Finding {
  enum Verdict { kHidden, kConfirmed, kAbsent };

  Verdict verdict = kHidden;
  float doubt = 0;                  ///< The share of what could be checked that is not there.
  Point position = Point::Zero();   ///< Of the part that is there.
  const View* best_view = nullptr;  ///< The one that shows most of it.
};

Finding check_stay(const Stay& stay, const Survey& survey, ImageSource& images, float min_gap_m);

/// Tells which points belong to known stays. Safe from several threads.
class StayIndex {
 public:
  /// Of those that span the sweep with this ordinal.
  StayIndex(const std::vector<Stay>& stays, int ordinal);
  bool explains(const Point& point) const;

 private:
  std::vector<std::pair<PointIndex, float>> surfaces_;
};

}  // namespace lastseen
