#include "engine/queries/lookup.h"

#include "core/error.h"
#include "core/text.h"
#include "storage/derived/beliefs.h"
#include "storage/log/names.h"

namespace lastseen {

Attribution attribution_of(Database& database, const Belief& belief, StayId stay) {
  std::map<ObjectId, double> chances;
  std::map<ObjectId, double> identities;
  Attribution clutter{std::nullopt, 1};
  for (const Claim& claim : claims_on(database, stay)) {
    const ObjectId id = belief.survivor_of(claim.object);
    if (const Object* object = belief.find(id); object != nullptr && object->standing != Standing::kListed) continue;
    chances[id] += claim.probability;
    identities[id] += claim.probability * claim.identity;
    clutter.probability -= claim.probability;
  }
  Attribution best = clutter;
  for (const auto& [id, chance] : chances) {
    if (chance > best.probability || (chance == best.probability && !best.object)) best = {id, std::min(chance, 1.0)};
  }
  if (best.object) best.probability = std::min(identities[*best.object], best.probability);
  return best;
}

std::vector<ObjectId> parts_of(const Belief& belief, ObjectId id) {
  std::vector<ObjectId> ids;
  for (const Object* part : belief.with_merged(id)) ids.push_back(part->id);
  return ids;
}

const Object* find_object(Database& database, const Belief& belief, std::string_view reference) {
  if (const auto id = parse_object_id(reference)) return *id > 0 ? follow(database, belief, *id) : nullptr;
  const auto named = belief.names().find(tag_of(database, reference).value_or(""));
  if (named != belief.names().end()) return belief.find(belief.survivor_of(named->second));
  const auto marked = belief.markers().find(as_it_looks(reference));
  if (marked != belief.markers().end()) return belief.find(belief.survivor_of(marked->second));
  const Object* numbered = belief.find(parse_integer(reference.substr(reference.rfind(' ') + 1)).value_or(0));
  return numbered != nullptr && is_real(*numbered) && plain_title(*numbered, category_of(*numbered).word) == reference
             ? numbered
             : nullptr;
}

const Object& listed_object(Database& database, const Belief& belief, std::string_view reference) {
  if (const Object* object = find_object(database, belief, reference)) {
    if (object->standing == Standing::kListed) return *object;
    if (object->correction == 0) fail(Fault::kNotFound, "{} is a person, and not an object", quote(reference));
    fail(Fault::kNotFound, "{} {}; undo correction {} to bring it back", quote(reference),
         object->standing == Standing::kForgotten ? "was forgotten"
         : object->standing == Standing::kPerson  ? "was labelled a person"
                                                  : "lies in an ignored region",
         object->correction);
  }
  if (parse_object_id(reference)) fail(Fault::kNotFound, "there is no object {}", quote(reference));
  if (tag_of(database, reference))
    fail(Fault::kNotFound, "the name {} has been given, but no object bears it at present; see the corrections",
         quote(reference));
  fail(Fault::kNotFound, "no object is named {}{}", quote(reference), suggestion(reference, all_names(database)));
}

}  // namespace lastseen
