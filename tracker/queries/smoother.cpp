#include "tracker/queries/smoother.h"

#include <algorithm>
#include <cmath>

#include "tracker/models/motion_model.h"

namespace lastseen {
namespace {

constexpr double kSameSpotM = 0.8;

/// A place that the object may have been at: that of a sighting, or one of its usual ones.
struct Spot {
  int room = 0;
  Vec3 position = Vec3::Zero();
  int place = -1;
  const PastSighting* sighting = nullptr;
};

/// The forward-backward algorithm over the object's bank of chains. The states are the spots, then anywhere in each
/// room, and last nowhere that a robot goes.
class Smoother {
 public:
  Smoother(const Belief& belief, const Track& track, const Gap& gap, const TrackerOptions& options)
      : belief_(belief), track_(track), gap_(gap), options_(options), rooms_(static_cast<int>(belief.rooms().size())) {
    const PastSighting& before = *gap.before;
    add({belief.room_of(before.location).value_or(0), before.position, -1, &before});
    if (gap.after) last_ = add({belief.room_of(gap.after->location).value_or(0), gap.after->position, -1, &*gap.after});
    for (int i = 0; i < std::ssize(track.habits.places); ++i)
      spots_[add({track.habits.places[i].room, track.habits.places[i].centre})].place = i;
    for (const PastLook& look : gap.looks) {
      if (std::ranges::count(look.coverage.ended, before.stay) > 0) stay_ended_ = std::min(stay_ended_, look.time);
    }
  }

  const std::vector<Spot>& spots() const { return spots_; }

  Eigen::ArrayXd chances_at(Time at) const {
    std::multimap<Time, const PastLook*> stops{{at, nullptr}};
    for (const PastLook& look : gap_.looks) stops.emplace(look.time, &look);
    const Time end = gap_.after ? gap_.after->time : stops.rbegin()->first;
    stops.emplace(end, nullptr);
    for (const double hours : {-3.0, -2.0, -1.0, 1.0, 2.0, 3.0}) {  // A rhythm needs steps of its own.
      stops.emplace(std::clamp(add_hours(at, hours), gap_.before->time, end), nullptr);
    }
    const auto split = stops.upper_bound(at);

    Mass forward = Mass::Zero(kChains, states());
    forward.col(0) = track_.habits.chains.cast<double>();
    Time reached = gap_.before->time;
    for (auto stop = stops.begin(); stop != split; reached = (stop++)->first) {
      const Step step = step_between(reached, stop->first);
      const PerChain picked_up = forward.rowwise().sum() * (1 - step.left_alone);
      forward = forward.colwise() * step.left_alone + step.destinations.colwise() * picked_up;
      weigh(stop->second, forward);
    }
    Mass backward = Mass::Constant(kChains, states(), gap_.after ? 0 : 1);
    backward.col(last_) = 1;
    for (auto stop = stops.end(); stop-- != split;) {
      weigh(stop->second, backward);
      const Step step = step_between(std::prev(stop)->first, stop->first);
      const PerChain if_picked_up = (step.destinations * backward).rowwise().sum() * (1 - step.left_alone);
      backward = (backward.colwise() * step.left_alone).colwise() + if_picked_up;
    }
    Eigen::ArrayXd chances = (forward * backward).colwise().sum().transpose();
    if (!(chances.sum() > 0)) chances[0] = 1;
    return chances / chances.sum();
  }

 private:
  using Mass = Eigen::Array<double, kChains, Eigen::Dynamic>;
  struct Step {
    PerChain left_alone;
    Mass destinations;
  };

  int states() const { return static_cast<int>(spots_.size()) + rooms_ + 1; }

  int add(const Spot& spot) {
    const auto same = std::ranges::find_if(spots_, [&](const Spot& other) {
      return other.room == spot.room && (other.position - spot.position).norm() < kSameSpotM;
    });
    const auto index = static_cast<int>(same - spots_.begin());
    if (same == spots_.end()) spots_.push_back(spot);
    return index;
  }

  Step step_between(Time from, Time to) const {
    constexpr double kForgottenPlace = 0.1;  // The pull of a spot that is no longer among its usual ones.
    const double hours = hours_between(from, to);
    const Destinations usual = track_.habits.destinations(add_hours(to, -std::min(hours, 1.0) / 2), zone_);
    Step step{chance_of_no_jump(hours), Mass(kChains, states())};
    step.destinations.colwise() = usual.anywhere / (rooms_ + MotionPrediction::kUnvisitedRooms);
    step.destinations.col(states() - 1) *= MotionPrediction::kUnvisitedRooms;
    for (int i = 0; i < std::ssize(spots_); ++i)
      step.destinations.col(i) =
          spots_[i].place < 0 ? PerChain::Constant(kForgottenPlace) : usual.place[spots_[i].place];
    step.destinations.colwise() /= PerChain(step.destinations.rowwise().sum());
    return step;
  }

  void weigh(const PastLook* look, Mass& mass) const {
    const auto room = look != nullptr ? belief_.room_of(look->location) : std::nullopt;
    if (!room || look->coverage.partial) return;
    const Coverage& coverage = look->coverage;
    const double rate =
        look->certain ? 1 - Search::kMiss : belief_.site().rates(coverage.follows_stays).detection_rate(options_);
    for (int i = 0; i < std::ssize(spots_); ++i) {
      if (spots_[i].room != *room) continue;
      if (i == 0 && !look->certain && gap_.before->followed && look->time <= stay_ended_) {
        mass.col(i) *= look->time < stay_ended_ ? 1 : 0.01;  // Until its stay ends, it is only hidden.
      } else if (coverage.seen.empty() || contains(coverage.seen, spots_[i].position.head<2>())) {
        mass.col(i) *= 1 - rate;
      }
    }
    const double covered = coverage.seen.empty() ? 1 : share_covered(belief_.rooms()[*room]->outline, coverage.seen);
    mass.col(std::ssize(spots_) + *room) *= 1 - rate * covered;
    if (const double total = mass.sum(); total > 0) mass /= total;
  }

  const Belief& belief_;
  const Track& track_;
  const Gap& gap_;
  const TrackerOptions& options_;
  TimeZone zone_{options_.time_zone};
  int rooms_;
  std::vector<Spot> spots_;  ///< That of the sighting before comes first.
  int last_ = 0;             ///< That of the sighting after.
  Time stay_ended_ = Time::max();
};

Hypothesis seen_at(const PastSighting& sighting, double probability, const TrackerOptions& options) {
  return {sighting.location,
          probability,
          sighting.position,
          sighting.located ? Vec3(Vec3::Constant(options.position_noise_m * options.position_noise_m))
                           : Vec3(options.room_area_m2 / 12, options.room_area_m2 / 12, 0.25),
          sighting.located ? Basis::kSeen : Basis::kRoom,
          sighting.time,
          sighting.viewpoint};
}

/// Before its first sighting, the chance that it had arrived falls off over about a day, and with each empty look.
Answer before_first(const Belief& belief, const Gap& gap, Time at, const TrackerOptions& options) {
  const PastSighting& first = *gap.after;
  double there = std::exp(-hours_between(at, first.time) / 24);
  const double not_yet = 1 - there;
  for (const PastLook& look : gap.looks) {
    const Coverage& coverage = look.coverage;
    if (look.time >= at && look.location == first.location && !coverage.partial &&
        (coverage.seen.empty() || contains(coverage.seen, first.position.head<2>()))) {
      there *= 1 - belief.site().rates(coverage.follows_stays).detection_rate(options);
    }
  }
  return {.hypotheses = {seen_at(first, there, options)}, .gone = not_yet};
}

}  // namespace

Answer answer_in_hindsight(const Belief& belief, const Object& object, const Gap& gap, Time at,
                           const TrackerOptions& options) {
  if (!gap.before) return completed(before_first(belief, gap, at, options), belief, {}, options);
  const PastSighting& before = *gap.before;
  const Smoother smoother(belief, object.likeliest(), gap, options);
  const Eigen::ArrayXd chances = smoother.chances_at(at);
  const double shift = shifts_of(object.likeliest(), belief.site(), options).variance();

  Answer result{.gone = chances[chances.size() - 1],
                .last_seen = LastSeen{before.time, before.location, before.stay, before.probability * before.identity}};
  const std::vector<Spot>& spots = smoother.spots();
  for (int i = 0; i < std::ssize(spots); ++i) {
    const Spot& spot = spots[i];
    result.hypotheses.push_back(spot.sighting != nullptr ? seen_at(*spot.sighting, chances[i], options)
                                                         : Hypothesis{belief.rooms()[spot.room]->location,
                                                                      chances[i],
                                                                      spot.position,
                                                                      {2 * shift, 2 * shift, 0.01},
                                                                      Basis::kHabit});
  }
  if (gap.after && (spots.size() == 1 || spots[1].sighting == nullptr)) {
    // Both sightings are at one spot, and any shift between them came at a uniformly random moment.
    const double elapsed = hours_between(before.time, at) / hours_between(before.time, gap.after->time);
    result.hypotheses.front().probability *= 1 - elapsed;
    result.hypotheses.push_back(seen_at(*gap.after, chances[0] * elapsed, options));
  }
  // If those sightings were of a look-alike, history does not say where it was.
  const double identity = std::max({before.identity, gap.after ? gap.after->identity : 0, 1e-3});
  std::vector<double> roaming(chances.begin() + std::ssize(spots), chances.end() - 1);
  for (double& mass : roaming) mass += (1 / identity - 1) / static_cast<double>(roaming.size());
  result.identity = identity;
  return completed(std::move(result), belief, roaming, options);
}

}  // namespace lastseen
