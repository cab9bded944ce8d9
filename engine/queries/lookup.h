#pragma once

#include "engine/common/rebinding.h"

namespace lastseen {

// From what people call an object to the object. Merges are followed, and so is an id that a replay superseded.

/// Which object a stay was.
struct Attribution {
  std::optional<ObjectId> object;  ///< The likeliest; nothing if it is likelier clutter, or has not been tracked.
  double probability = 0;          ///< Of that.
};

Attribution attribution_of(Database& database, const Belief& belief, StayId stay);

/// An object's id, and those of all that were merged into it.
std::vector<ObjectId> parts_of(const Belief& belief, ObjectId id);

/// By id, name, marker or plain title; null if there is none. It may be forgotten.
const Object* find_object(Database& database, const Belief& belief, std::string_view reference);
/// Throws when there is none, with the likely spelling, or when a correction hides it.
const Object& listed_object(Database& database, const Belief& belief, std::string_view reference);

}  // namespace lastseen
