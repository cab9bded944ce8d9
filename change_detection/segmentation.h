#pragma once

#include <vector>

#include "change_detection/options.h"
#include "change_detection/stay.h"

namespace lastseen {

/// What the pixels of a view are compared with, and what else is known about them.
struct Comparison {
  /// For each point, the first of these sweeps that could see it decides whether it is a change.
  std::vector<const Survey*> others;
  /// Sweeps that have been compared with the view before. What they could see has been dealt with.
  std::vector<const Survey*> settled;
  /// The view's own sweep. What its other frames see through was moving.
  const Survey* siblings = nullptr;
  const StayIndex* known = nullptr;
};

/// The things in a view that other sweeps see through, each grown to the whole object where that stands free.
std::vector<Thing> find_pieces(const View& view, const Comparison& comparison, ImageSource& images,
                               const ChangeOptions& options);

}  // namespace lastseen
