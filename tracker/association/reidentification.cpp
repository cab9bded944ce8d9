#include "tracker/association/reidentification.h"

#include <algorithm>
#include <cmath>

#include "tracker/association/hypothesiser.h"

namespace lastseen {
namespace {

constexpr double kSureEnough = 0.7;
constexpr int kOlderCandidates = 8;

/// A check of the older object's place (0) or of the newcomer's (1).
struct PlaceCheck {
  Check check;
  int place = 0;
};

/// The likelihood of some checks of two places, for one object that starts at `start`. When it is picked up, it is put
/// at each with these chances, and else somewhere unseen.
double likelihood_of(const std::vector<PlaceCheck>& checks, int start, const std::array<double, 2>& returns,
                     double detection_rate) {
  using PerRate = Eigen::Array4d;
  const PerRate rates(1 / 1000.0, 1 / 100.0, 1 / 20.0, 1 / 4.0);
  PerRate total(0.35, 0.35, 0.15, 0.15);
  std::array<PerRate, 2> at{PerRate::Zero(), PerRate::Zero()};
  at[start] = total;
  for (std::size_t i = 1; i < checks.size(); ++i) {
    const auto [check, place] = checks[i];
    const PerRate left_alone = (-rates * hours_between(checks[i - 1].check.time, check.time)).max(-200).exp();
    for (const int j : {0, 1}) at[j] = at[j] * left_alone + total * (1 - left_alone) * returns[j];
    if (check.seen) {
      total = at[place] *= detection_rate;
      at[1 - place] = 0;
    } else {
      total -= at[place] * detection_rate;
      at[place] *= 1 - detection_rate;
    }
  }
  return total.sum();
}

/// How much better one object explains when the two were seen and missed than two objects do, given that it has the
/// newcomer's place among its own.
double timing_ratio(const std::vector<Check>& older, const std::vector<Check>& newer, double detection_rate) {
  // From the older one's last sighting before the newcomer can have arrived, or else its first.
  auto start = std::ranges::find(older, true, &Check::seen);
  for (auto check = start; check != older.end() && check->time <= newer.front().time; ++check) {
    if (check->seen) start = check;
  }
  if (start == older.end()) return 0;
  std::vector<PlaceCheck> of_older;
  std::vector<PlaceCheck> of_newer;
  std::transform(start, older.end(), std::back_inserter(of_older), [](const Check& c) { return PlaceCheck{c, 0}; });
  std::ranges::transform(newer, std::back_inserter(of_newer), [](const Check& c) { return PlaceCheck{c, 1}; });
  std::vector<PlaceCheck> both;
  std::ranges::merge(
      of_older, of_newer, std::back_inserter(both), {}, [](auto& c) { return c.check.time; },
      [](auto& c) { return c.check.time; });
  both.erase(both.begin(), std::ranges::find_if(both, [](const PlaceCheck& c) { return c.check.seen; }));
  of_newer.erase(of_newer.begin());
  return likelihood_of(both, both.front().place, {0.35, 0.35}, detection_rate) /
         (likelihood_of(of_older, 0, {0.4, 0}, detection_rate) * likelihood_of(of_newer, 1, {0, 0.4}, detection_rate));
}

bool is_newcomer(const Object& object, const UpdateContext& context) {
  const Track& track = object.likeliest();
  const std::vector<Check>& checks = track.checks;
  if (!is_real(object) || object.distinct || object.weights[&track - object.tracks.data()] < 0.5) return false;
  // Its record goes back to its arrival, and is not of one visit alone.
  return track.seen == context.observation.time && track.room() == context.room_index && checks.size() < kMaxChecks &&
         checks.size() > 2 && !checks.front().seen;
}

/// The older object that a newcomer is, if that is nearly sure.
std::optional<ObjectId> older_match_of(const Object& newcomer, const UpdateContext& context, const Site& site,
                                       const Draft& draft) {
  const Track& track = newcomer.likeliest();
  if (!site.spaces.contains(track.appearance.space)) return std::nullopt;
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
  std::pair<double, ObjectId> best(0, 0);
  for (const ObjectId id : matches.candidates) {
    const Object* older = draft.find(id);
    if (older == nullptr || !is_real(*older) || (!older->name.empty() && !newcomer.name.empty())) continue;
    const Track& other = older->likeliest();
    const double odds = prior * older->existence * likelihood.if_moved(other.appearance) *
                        label_likelihood(other.label, track.label) *
                        timing_ratio(other.checks, track.checks, context.detection_rate);
    total += odds;
    if (odds > best.first) best = {odds, id};
  }
  return best.first > kSureEnough * total ? std::optional(best.second) : std::nullopt;
}

}  // namespace

void reidentify_new_objects(const UpdateContext& context, Site& site, Draft& draft) {
  for (const ObjectId id : draft.touched()) {
    const Object* object = draft.find(id);
    if (object == nullptr || !is_newcomer(*object, context)) continue;
    if (const auto older = older_match_of(*object, context, site, draft)) {
      draft.merge(id, *older, 0);
      site.rates(context.observation.coverage.follows_stays).recognised += 1;
    }
  }
}

}  // namespace lastseen
