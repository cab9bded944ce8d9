#include "engine/publish/posteriors.h"

#include "engine/common/ids.h"
#include "engine/common/rebinding.h"
#include "engine/locations/location_table.h"
#include "storage/derived/posteriors.h"
#include "storage/log/attributes.h"
#include "storage/log/corrections.h"

namespace lastseen {

namespace {

std::optional<ObjectId> bearer_of_attribute(Database& database, const Belief& belief, const AttributeSubject& subject) {
  if (const auto marked = belief.markers().find(subject.marker); marked != belief.markers().end())
    return marked->second;
  if (const auto named = belief.names().find(subject.tag); named != belief.names().end()) return named->second;
  const Object* object = subject.object != 0 ? follow(database, belief, subject.object) : nullptr;
  return object != nullptr ? std::optional(object->id) : std::nullopt;
}

void write_posteriors(Database& database, const Belief& belief, const std::set<ObjectId>& ids,
                      const TrackerOptions& options) {
  const Time as_of = std::max(last_tracked(database).value_or(SweepRecord()).time,
                              last_applied_correction(database).value_or(Time::min()));
  for (const ObjectId id : ids) {
    if (belief.find(id) == nullptr) continue;
    for (const Object* object : belief.with_merged(id)) {
      PosteriorRecord record{.object = object->id,
                             .group = belief.objects().at(object->id).group->key(),
                             .survivor = belief.survivor_of(id),
                             .listed = object->standing == Standing::kListed,
                             .tag = object->name,
                             .marker = object->marker,
                             .title = plain_title(*object, category_of(*object).word),
                             .label = category_of(*object).word,
                             .color = std::string(object->likeliest().color.leader()),
                             .existence = object->reality(),
                             .as_of = as_of};
      if (is_real(*object)) record.answer = answer(belief, *object, as_of, options, Detail::kBrief);
      save_posterior(database, record);
    }
  }
  for (const auto& [row, subject] : unbound_attributes(database)) {
    if (const auto bearer = bearer_of_attribute(database, belief, subject)) bind_attribute(database, row, *bearer);
  }
}

}  // namespace

void update_posteriors(Database& database, const Belief& belief, const BeliefChange& change,
                       const TrackerOptions& options) {
  std::set<ObjectId> ids;
  for (const auto& [index, room] : change.rooms) {
    if (!room) continue;
    for (const ObjectId id : objects_that_may_be_in(database, room->location)) ids.insert(id);
  }
  for (const auto& [key, group] : change.groups) {
    remove_posteriors_of_group(database, key);
    if (!group) continue;
    for (const Object& object : group->objects) ids.insert(object.id);
  }
  write_posteriors(database, belief, ids, options);
}

void write_all_posteriors(Database& database, const Belief& belief, const TrackerOptions& options) {
  clear_posteriors(database);
  std::set<ObjectId> ids;
  for (const auto& [id, entry] : belief.objects()) ids.insert(id);
  write_posteriors(database, belief, ids, options);
  save_placements(database, LocationTable(database).all());
}

}  // namespace lastseen
