#pragma once

#include "tracker/state/belief.h"

namespace lastseen {

struct Lookalike {
  const Object* object = nullptr;
  double likeness = 0;  ///< From 0 to 1: how well the looks of the two agree, against those of things at large.
};

/// The few real objects that look most like one, best first.
std::vector<Lookalike> lookalikes_of(const Belief& belief, const Object& object);

}  // namespace lastseen
