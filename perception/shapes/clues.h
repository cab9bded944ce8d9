#pragma once

#include "perception/shapes/scan.h"

namespace lastseen::shaping {

/// A place on the object, or one that is free and at least `clearance` from it.
struct Clue {
  Point point = Point::Zero();
  bool free = false;
  float clearance = 0;
  std::uint64_t witnesses = 0;  ///< A bit for each scan that says so.
};

struct ShapeClues {
  std::vector<SurfacePoint> surface;
  std::vector<Clue> clues;
  float base = 0;       ///< The height of the object's underside.
  float size = 0;       ///< The diagonal of what was seen.
  float height = 0;     ///< Of what was seen, above the base.
  float footprint = 0;  ///< Its diagonal from above.
  float noise = 0;
  Point camera = Point::Zero();  ///< The mean of their places.
};

/// Of at most 64 scans.
ShapeClues clues_of(const Scans& scans);

}  // namespace lastseen::shaping
