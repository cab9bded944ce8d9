#include "engine/search/census.h"

#include "engine/common/worker.h"
#include "engine/search/scope.h"
#include "engine/search/word_scorer.h"

namespace lastseen {
namespace {

/// Attributes belong to a name or a marker, so among look-alikes they go by shares.
class Sieve {
 public:
  Sieve(const Queries& queries, const AttributeFilter& filter) : queries_(queries), filter_(filter) {}

  double passes(const Object& object) {
    if (filter_.empty()) return 1;
    const auto [entry, added] = passed_.try_emplace(object.id);
    if (added) entry->second = filter_.passes(queries_.attributes_of(object));
    return entry->second ? 1 : 0;
  }

  double passes(const Holder& track) {
    if (filter_.empty()) return 1;
    double passed = 0;
    double all = 0;
    for (const Share& share : shares_of(queries_.belief(), *track.object, track.followed())) {
      passed += share.chance * passes(*queries_.belief().find(share.object));
      all += share.chance;
    }
    if (!track.object->is_individual()) return std::min(passed + std::max(1 - all, 0.0) * passes(*track.object), 1.0);
    return all > 0 ? passed / all : passes(*track.object);
  }

 private:
  const Queries& queries_;
  const AttributeFilter& filter_;
  std::map<ObjectId, bool> passed_;
};

Census census_of_site(const Queries& queries, const std::string& kind, const AttributeFilter& filter, Time at) {
  std::optional<WordScorer> scorer;
  if (!kind.empty()) scorer.emplace(queries, kind);
  Sieve sieve(queries, filter);
  Census census;
  struct Accounts {
    Census::Thing likeliest;
    double chance = 0;
  };
  std::map<StayId, Accounts> stays;
  for (const auto& [id, entry] : queries.belief().objects()) {
    const Object& object = *entry.object;
    if (object.standing != Standing::kListed || object.likeliest().is_only_suspected() ||
        (scorer && scorer->score(object) < kSureScore))
      continue;
    give_up_if(queries.stop());
    const std::vector<Holder> tracks = own_tracks(object);
    double all = 0;
    for (const Holder& track : tracks) all += track.weight();
    double on_site = 0;
    for (const Holder& track : tracks) {
      const double part = track.weight() / all;
      if (!(part * object.existence > 1e-4)) continue;
      Answer where = queries.where_track_leads(track, at);
      on_site += part * (1 - where.left_site);
      const double chance = part * object.existence * sieve.passes(track);
      Accounts& accounts = stays[track.followed().stay != 0 ? track.followed().stay : id];
      accounts.chance += chance;
      if (chance > accounts.likeliest.chance) accounts.likeliest = {&object, chance, std::move(where)};
    }
    census.total.add(object.reality() * on_site * sieve.passes(object));
  }
  for (auto& [stay, accounts] : stays) {
    if (accounts.likeliest.object == nullptr) continue;
    Census::Thing& thing = census.things.emplace_back(std::move(accounts.likeliest));
    thing.chance = std::min(accounts.chance, 1.0);
    census.elsewhere.add(thing.chance * (thing.where.gone - thing.where.left_site));
    for (const auto& [location, chance] : thing.where.locations) census.locations[location].add(thing.chance * chance);
  }
  return census;
}

/// The part of a census that is about some locations.
Census part_of(Census whole, const std::set<LocationId>& heads, const LocationTable& locations) {
  const auto is_outside = [&](LocationId id) { return !heads.contains(locations.head_of(id).id); };
  Census part;
  for (Census::Thing& thing : whole.things) {
    std::erase_if(thing.where.hypotheses, [&](const Hypothesis& each) { return is_outside(each.location); });
    std::erase_if(thing.where.locations, [&](const auto& each) { return is_outside(each.first); });
    double inside = 0;
    for (const auto& [location, chance] : thing.where.locations) {
      part.locations[location].add(thing.chance * chance);
      inside += chance;
    }
    part.total.add(thing.chance * std::min(inside, 1.0));
    if (inside > 0) part.things.push_back(std::move(thing));
  }
  return part;
}

}  // namespace

Census take_census(const Queries& queries, const std::string& kind, const AttributeFilter& filter, Time at) {
  if (!kind.empty()) check_words(kind);
  const Scope scope = scope_of(kind, queries.locations());
  if (!scope.comes_last) return census_of_site(queries, kind, filter, at);
  return part_of(census_of_site(queries, scope.rest, filter, at), scope.heads, queries.locations());
}

}  // namespace lastseen
