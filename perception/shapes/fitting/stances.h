#pragma once

#include "perception/shapes/fitting/shell.h"

namespace lastseen {

/// One way up for a mesh. Heights are along `up`, from the mesh's origin.
struct Stance {
  Point up = Point::UnitZ();
  float bottom_m = 0;
  float top_m = 0;
  bool stable = false;
};

Stance stance_of(const Shell& shell, const Point& up);

/// The sides on which it would rest, and then enough others for a thing that leans or whose weight is uneven.
std::vector<Stance> stances_of(const Shell& shell);

}  // namespace lastseen
