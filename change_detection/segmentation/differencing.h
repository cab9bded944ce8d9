#pragma once

#include <vector>

#include "change_detection/options.h"
#include "change_detection/segmentation/segment.h"
#include "core/polygon.h"

namespace lastseen {

/// The space that a thing takes up, as far as it was seen.
class Volume {
 public:
  explicit Volume(const Surface& surface);
  const Box& box() const { return box_; }
  std::vector<Point> corners() const;
  /// Roughly, of its outline from the side.
  float area_m2() const { return box_.sizes().z() * box_.sizes().head<2>().mean(); }
  /// Whether the thing has taken the place of a point, of which a view of the thing says `state`.
  bool displaces(const Point& point, RayState state) const;

 private:
  Box box_;
  Polygon footprint_;
  PointIndex surface_;
  float reach_m_;
};

/// Tells which points lie on the surfaces of known things. Safe from several threads.
class KnownSurfaces {
 public:
  void add(const Surface& surface);
  KnownSurfaces seen_by(const View& view) const;
  bool explains(const Point& point) const;

 private:
  struct Known {
    Box box;
    PointIndex points;
    float reach_m;
  };
  std::vector<std::shared_ptr<const Known>> surfaces_;
};

/// What the pixels of a view are compared with, and what else is known about them. The views are without depth.
struct Comparison {
  /// For each point, the first of these sweeps that could see it decides whether it is a change.
  std::vector<const Views*> others;
  /// Sweeps that have been compared with the view before. What they could see has been dealt with.
  std::vector<const Views*> settled;
  const Views* own = nullptr;  ///< The view's sweep. What its other frames see through was moving.
  KnownSurfaces known;
  /// If a mug is replaced by a larger box, depth shows only the box arriving. With this set to the box, only what lies
  /// just inside it or on its surface is sought.
  const Volume* replacement = nullptr;
  float prior = 1;  ///< The chance that the replacement is real.
};

/// The parts of a view that other sweeps see through, each grown to the whole object where that stands free.
std::vector<Segment> find_pieces(const View& unloaded, const Comparison& comparison, ImageSource& images,
                                 LightMatcher& light, const ChangeOptions& options);

}  // namespace lastseen
