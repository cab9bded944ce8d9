#pragma once

#include "engine/queries/queries.h"

namespace lastseen {

/// The things around the place where an object was last seen. Each has a name or a label, and may be null.
struct Surroundings {
  const Object* on = nullptr;
  const Object* under = nullptr;
  const Object* next_to = nullptr;
};

/// The objects that were still in the room when it was last looked at.
std::vector<const Object*> present_in(const Belief& belief, int room);

Surroundings surroundings_of(const Queries& queries, const Object& object);

/// Such as "on the table, next to the laptop"; empty if there is nothing to say.
std::string in_words(const Queries& queries, const Surroundings& surroundings);

}  // namespace lastseen
