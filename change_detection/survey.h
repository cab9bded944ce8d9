#pragma once

#include <vector>

#include "change_detection/view.h"

namespace lastseen {

/// Views from one sweep.
using Survey = std::vector<View>;

/// A coarse grid of a view's points, for telling which other views overlap it.
std::vector<Point> probe_points(const View& view);

/// Asks several views of one sweep about points. Not for use by two threads.
class Witnesses {
 public:
  /// The views that may see any of `probes`, but for `except`.
  Witnesses(const Survey& survey, const std::vector<Point>& probes, float min_gap_m, const View* except = nullptr);

  /// One view that sees the point there outvotes all others, so that a change has to be unanimous.
  Sight look(const Reading& reading);

  struct Votes {
    int there = 0;
    int through = 0;
  };
  Votes votes(const Reading& reading) const;

 private:
  std::vector<const View*> views_;
  float min_gap_m_;
};

}  // namespace lastseen
