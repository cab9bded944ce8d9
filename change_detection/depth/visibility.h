#pragma once

#include <vector>

#include "change_detection/depth/view.h"

namespace lastseen {

/// A coarse grid of a view's points, for telling which other views overlap it.
std::vector<Point> probe_points(const View& view);

/// The views that may see any of `points`, or what lies between them if they are a view's probe points.
Views seeing(const Views& views, const std::vector<Point>& points);

/// Asks several loaded views of one sweep about points. Not for use by two threads.
class VisibilityTest {
 public:
  VisibilityTest(Views views, float min_gap_m);
  VisibilityTest(VisibilityTest&&) = default;
  VisibilityTest& operator=(VisibilityTest&&) = default;
  ~VisibilityTest() = default;

  /// The views vote, each the more the smaller a gap it can tell. So a far view does not overrule a near one.
  RayState look(const Reading& reading);

 private:
  Views views_;
  std::vector<const View*> order_;
  float min_gap_m_;
};

/// How many views say what about one point.
struct RayCounts {
  int there = 0;
  int through = 0;
  int unclear = 0;
  int covered = 0;
};

RayCounts count_rays(const Views& views, const Reading& reading, float min_gap_m);

}  // namespace lastseen
