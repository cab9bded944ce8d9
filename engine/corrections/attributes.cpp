#include "engine/corrections/attributes.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/queries/attribute_filter.h"
#include "engine/queries/lookup.h"

namespace lastseen {

std::vector<std::string> change_attributes(const CommandContext& context, const std::vector<AttributeChange>& changes) {
  constexpr std::size_t kMaxAttributes = 100;
  Database& database = context.database;
  const Belief& belief = context.belief;
  std::vector<std::string> waiting;
  for (const AttributeChange& change : changes) {
    const Object* object = nullptr;
    if (change.marker.empty()) {
      object = &listed_object(database, belief, change.object);
    } else if (const auto marked = belief.markers().find(change.marker); marked != belief.markers().end()) {
      object = belief.find(marked->second);
    } else {
      waiting.push_back(change.marker);
    }
    const std::vector<ObjectId> parts =
        object != nullptr ? parts_of(belief, belief.survivor_of(object->id)) : std::vector<ObjectId>();
    const AttributeSubject subject = object != nullptr ? AttributeSubject{object->id, object->name, object->marker}
                                                       : AttributeSubject{.marker = change.marker};
    for (const auto& [given, value] : change.values) {
      const std::string key = attribute_key(given);
      for (const ObjectId part : parts) remove_attribute(database, part, key);
      if (object == nullptr) remove_waiting_attribute(database, change.marker, key);
      if (value)
        add_attribute(database, subject, object != nullptr ? std::optional(object->id) : std::nullopt, key, *value);
    }
    if (std::max(change.values.size(), attributes_of(database, parts).size()) > kMaxAttributes)
      fail(Fault::kInvalid, "{} would have more than {} attributes", quote(change.object + change.marker),
           kMaxAttributes);
  }
  return waiting;
}

}  // namespace lastseen
