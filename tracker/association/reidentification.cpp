#include "tracker/association/reidentification.h"

#include <algorithm>
#include <cmath>

#include "tracker/association/hypothesiser.h"
#include "tracker/state/identity.h"

namespace lastseen {
namespace {

constexpr double kSureEnough = 0.7;
constexpr int kOlderCandidates = 8;

/// How much better one object explains when the two were seen and missed than two objects do, given that it has the
/// newcomer's place among its own.
double timing_ratio(const Track& older, const Track& newer, const UpdateContext& context) {
  // From the older one's last sighting before the newcomer can have arrived, or else its first.
  auto start = std::ranges::find(older.checks, true, &Check::seen);
  for (auto check = start; check != older.checks.end() && check->time <= newer.checks.front().time; ++check) {
    if (check->seen) start = check;
  }
  Habits of_one = newer.habits;
  of_one.absorb(older.habits);
  const auto old_place = std::ranges::find_if(
      of_one.places, [&](const Place& place) { return place.is_at(older.room(), older.habits.places.front().centre); });
  if (start == older.checks.end() || old_place == of_one.places.end()) return 0;

  const auto at = [](int place, auto first, auto last) {
    std::vector<PlaceCheck> checks;
    std::transform(first, last, std::back_inserter(checks), [&](const Check& each) { return PlaceCheck{each, place}; });
    return checks;
  };
  const auto likelihood = [&](std::vector<PlaceCheck> checks, const Habits& habits) {
    checks.erase(checks.begin(), std::ranges::find_if(checks, [](const PlaceCheck& each) { return each.check.seen; }));
    return likelihood_of(checks, habits, context.detection_rate, context.zone);
  };
  const std::vector<PlaceCheck> of_newer = at(0, newer.checks.begin(), newer.checks.end());
  const auto time_of = [](const PlaceCheck& each) { return each.check.time; };
  std::vector<PlaceCheck> both;
  std::ranges::merge(at(static_cast<int>(old_place - of_one.places.begin()), start, older.checks.end()), of_newer,
                     std::back_inserter(both), {}, time_of, time_of);
  // Each has its own place, so no sweep shows one object as both.
  for (std::size_t i = 1; i < both.size(); ++i) {
    if (both[i].check.seen && both[i - 1].check.seen && both[i].check.time == both[i - 1].check.time) return 0;
  }
  return likelihood(both, of_one) /
         (likelihood(at(0, start, older.checks.end()), older.habits) * likelihood(of_newer, newer.habits));
}

bool is_newcomer(const Object& object, const UpdateContext& context) {
  const Track& track = object.likeliest();
  const std::vector<Check>& checks = track.checks;
  if (!is_real(object) || object.distinct || object.weights[&track - object.tracks.data()] < 0.5) return false;
  // Its record goes back to its arrival, and is not of one visit alone.
  return track.seen == context.observation.time && track.room() == context.room_index && checks.size() < kMaxChecks &&
         checks.size() > 2 && !checks.front().seen;
}

struct Elder {
  ObjectId id = 0;
  double chance = 0;
};

/// The older objects that a newcomer is nearly sure to be one of, likeliest first. They are several only if nothing
/// tells them apart.
std::vector<Elder> elders_of(const Object& newcomer, const UpdateContext& context, const Site& site,
                             const Draft& draft) {
  const Track& track = newcomer.likeliest();
  if (track.appearance.space.empty() && track.label.empty()) return {};
  const Feature look{track.appearance.space, track.appearance.look};
  FeatureLikelihood likelihood = site.likelihood_of(look, track.appearance.look_variance);
  Gallery::Matches matches =
      context.belief.gallery().search(look, track.label, likelihood, kOlderCandidates, newcomer.serial);
  likelihood.set_kin(std::move(matches.kin));

  // Coming to this room of all, against being new to the site.
  const Rates& rates = context.rates;
  const double births = rates.births_per_look() * (1 - rates.share_recognised());
  const double prior = 1 / (context.room_count() * births * if_newborn(likelihood, context));
  double total = 1;
  std::vector<Elder> elders;
  for (const ObjectId id : matches.candidates) {
    const Object* older = draft.find(id);
    if (older == nullptr || !is_real(*older) || (!older->name.empty() && !newcomer.name.empty()) ||
        (!older->marker.empty() && !newcomer.marker.empty()))
      continue;
    const Track& other = older->likeliest();
    const double odds = prior * older->existence * likelihood.if_moved(other.appearance) *
                        label_likelihood(other.label, track.label) * timing_ratio(other, track, context);
    total += odds;
    elders.push_back({id, odds});
  }
  std::ranges::stable_sort(elders, std::greater(), &Elder::chance);
  std::erase_if(elders, [&](const Elder& elder) { return elder.chance < 0.02 * total; });
  // A merge takes the likeliest tracks as certain, and among look-alikes nothing would ever correct that.
  const auto in_doubt = [](const Object& object) { return object.weights.front() < 0.6; };
  if (likelihood.kin().alike && !elders.empty() && (in_doubt(newcomer) || in_doubt(*draft.find(elders.front().id))))
    return {};
  if (elders.size() > 1 && (!likelihood.kin().alike || newcomer.is_individual())) elders.resize(1);
  double sum = 0;
  for (const Elder& elder : elders) sum += elder.chance;
  for (Elder& elder : elders) elder.chance /= sum;
  return sum > kSureEnough * total ? elders : std::vector<Elder>();
}

/// The newcomer becomes the first of its elders. If it was in truth another, the first is where that one is thought to
/// be.
void merge_into_elders(ObjectId newcomer, const std::vector<Elder>& elders, const Belief& belief, Draft& draft) {
  const auto shares_in = [&](ObjectId id) { return shares_of(belief, *draft.find(id), draft.find(id)->likeliest()); };
  const bool proved = draft.find(newcomer)->is_individual();
  const Shares of_first = shares_in(elders.front().id);
  Shares of_newcomer = proved ? Shares() : shares_in(newcomer);  // What it has taken from others meanwhile.
  for (const Elder& elder : elders) add_shares(of_newcomer, shares_in(elder.id), elder.chance);
  draft.merge(newcomer, elders.front().id, 0);
  for (const Elder& elder : elders) {
    if (draft.find(elder.id) == nullptr) continue;
    const Shares shares = &elder == &elders.front() ? of_newcomer : mixed(shares_in(elder.id), of_first, elder.chance);
    draft.edit(elder.id, [&](Object& object) {
      if (proved) return object.identify();
      for (Track& track : object.tracks) {
        if (!track.absent()) set_shares(object, track, shares);
      }
    });
  }
}

}  // namespace

void reidentify_new_objects(const UpdateContext& context, Site& site, Draft& draft) {
  for (const ObjectId id : draft.touched()) {
    const Object* object = draft.find(id);
    if (object == nullptr || !is_newcomer(*object, context)) continue;
    if (const std::vector<Elder> elders = elders_of(*object, context, site, draft); !elders.empty()) {
      merge_into_elders(id, elders, context.belief, draft);
      site.rates(context.observation.coverage.follows_stays).recognised += 1;
    }
  }
}

}  // namespace lastseen
