#pragma once

#include <vector>

#include "change_detection/options.h"
#include "change_detection/stay.h"
#include "core/polygon.h"

namespace lastseen {

/// The space that a thing takes up, as far as it was seen.
class Volume {
 public:
  explicit Volume(const Surface& surface);
  const Box& box() const { return box_; }
  /// Roughly, of its outline from the side.
  float area_m2() const { return box_.sizes().z() * box_.sizes().head<2>().mean(); }
  bool is_on_surface(const Point& point) const { return surface_.any_within(point, reach_m_); }
  bool holds(const Point& point) const {
    return box_.contains(point) && contains(footprint_, point.head<2>().cast<double>());
  }

 private:
  Box box_;
  Polygon footprint_;
  PointIndex surface_;
  float reach_m_;
};

/// What the pixels of a view are compared with, and what else is known about them.
struct Comparison {
  /// For each point, the first of these sweeps that could see it decides whether it is a change.
  std::vector<const Survey*> others;
  /// Sweeps that have been compared with the view before. What they could see has been dealt with.
  std::vector<const Survey*> settled;
  /// The view's own sweep. What its other frames see through was moving.
  const Survey* siblings = nullptr;
  const StayIndex* known = nullptr;
  /// If set, only what this thing of another sweep has taken the place of is sought. That cannot be seen through,
  /// but lies just inside it, or on its surface.
  const Volume* usurper = nullptr;
};

/// The things in a view that other sweeps see through, each grown to the whole object where that stands free.
std::vector<Thing> find_pieces(const View& view, const Comparison& comparison, ImageSource& images,
                               const ChangeOptions& options);

}  // namespace lastseen
