#include "tools/bench/tracking_scores.h"

#include <algorithm>
#include <map>

#include "core/matching.h"
#include "tracker/queries/answer.h"

namespace lastseen {
namespace {

constexpr double kMatchWithinM = 0.5;
constexpr int kLooksBetweenQuestions = 7;

void mark(SimulatedLook& look) {
  for (std::size_t i = 0; i < look.things.size(); ++i) {
    if (look.things[i] >= 0) look.observation.detections[i].name = std::to_string(look.things[i]);
  }
}

void count_look(const Belief& belief, const SimulatedLook& look, const TrackerOptions& options, MotCounts& counts) {
  const Observation& observation = look.observation;
  std::vector<std::pair<int, Vec3>> estimates;
  for (const auto& [name, id] : belief.names()) {
    const Answer where = answer(belief, *belief.find(id), observation.time, options);
    if (!where.hypotheses.empty() && where.hypotheses.front().location == observation.location)
      estimates.emplace_back(std::stoi(name), where.hypotheses.front().position);
  }
  const auto distance = [&](Eigen::Index i, Eigen::Index j) {
    return (estimates[i].second - observation.detections[j].position).head<2>().norm();
  };
  // As many pairs as can be, and among those the closest.
  const std::vector<int> pairs = best_matching(Eigen::MatrixXd::NullaryExpr(
      std::ssize(estimates), std::ssize(look.things),
      [&](Eigen::Index i, Eigen::Index j) { return distance(i, j) < kMatchWithinM ? 1000 - distance(i, j) : 0; }));
  const auto labelled = static_cast<double>(std::ssize(look.things) - std::ranges::count(look.things, -1));
  counts.labelled += labelled;
  counts.misses += labelled;
  for (int i = 0; i < std::ssize(pairs); ++i) {
    if (pairs[i] < 0) continue;
    const int thing = look.things[pairs[i]];
    if (thing < 0) {
      counts.false_positives += 1;
      continue;
    }
    counts.misses -= 1;
    counts.matches += 1;
    counts.metres += distance(i, pairs[i]);
    counts.mismatches += thing != estimates[i].first ? 1 : 0;
  }
}

/// What each stay was, and what the tracker says that it was.
class Attributions {
 public:
  void note(const SimulatedLook& look, const std::vector<Claim>& claims) {
    for (std::size_t i = 0; i < look.things.size(); ++i)
      stays_[look.observation.detections[i].stay].thing = look.things[i];
    for (const Claim& claim : claims) stays_[claim.stay].chances[claim.object] = claim.probability;
  }

  double idf1(const Belief& belief, int things, int in_fleets) const {
    std::map<ObjectId, Eigen::Index> columns;
    std::vector<std::pair<int, Eigen::Index>> pairs;
    double reports = 0;
    for (const auto& [id, stay] : stays_) {
      if (stay.thing >= 0 && stay.thing < in_fleets) continue;
      const std::optional<ObjectId> object = stay.likeliest(belief);
      reports += (stay.thing >= 0 ? 1 : 0) + (object ? 1 : 0);
      if (stay.thing >= 0 && object)
        pairs.emplace_back(stay.thing, columns.try_emplace(*object, std::ssize(columns)).first->second);
    }
    Eigen::MatrixXd together = Eigen::MatrixXd::Zero(things, std::ssize(columns));
    for (const auto& [thing, column] : pairs) together(thing, column) += 1;
    const std::vector<int> matching = best_matching(together);
    double agreed = 0;
    for (int thing = 0; thing < things; ++thing) agreed += matching[thing] < 0 ? 0 : together(thing, matching[thing]);
    return 2 * agreed / reports;
  }

 private:
  struct Stay {
    int thing = -1;
    std::map<ObjectId, float> chances;

    std::optional<ObjectId> likeliest(const Belief& belief) const {
      double clutter = 1;
      for (const auto& [object, chance] : chances) clutter -= chance;
      const auto best = std::ranges::max_element(chances, {}, [](const auto& entry) { return entry.second; });
      if (best == chances.end() || best->second < clutter) return std::nullopt;
      return belief.survivor_of(best->first);
    }
  };

  std::map<StayId, Stay> stays_;
};

/// The likeliest room, or -1 for nowhere, and its chance.
std::pair<LocationId, double> best_guess(const Answer& where) {
  std::pair<LocationId, double> best(-1, where.gone);
  for (const auto& [location, probability] : where.locations) {
    if (probability > best.second) best = {location, probability};
  }
  return best;
}

}  // namespace

void Forecasts::add(double chance, bool right, bool present) {
  Bin& bin = bins[std::min(static_cast<int>(10 * chance), 9)];
  bin = {bin.count + 1, bin.stated + chance, bin.right + (right ? 1 : 0)};
  of_present_things += present ? 1 : 0;
  wrong += present && !right ? 1 : 0;
}

void Forecasts::add(const Forecasts& more) {
  for (std::size_t i = 0; i < bins.size(); ++i)
    bins[i] = {bins[i].count + more.bins[i].count, bins[i].stated + more.bins[i].stated,
               bins[i].right + more.bins[i].right};
  of_present_things += more.of_present_things;
  wrong += more.wrong;
}

double Forecasts::calibration_error() const {
  double gaps = 0;
  double count = 0;
  for (const Bin& bin : bins) {
    gaps += std::abs(bin.stated - bin.right);
    count += bin.count;
  }
  return gaps / std::max(count, 1.0);
}

void MotCounts::add(const MotCounts& other) {
  for (const auto count : {&MotCounts::labelled, &MotCounts::misses, &MotCounts::false_positives,
                           &MotCounts::mismatches, &MotCounts::matches, &MotCounts::metres})
    this->*count += other.*count;
}

MotCounts count_mot(const BuildingPlan& plan, const LookSource& next_look, const TrackerOptions& options) {
  MotCounts counts;
  Belief belief;
  for (int step = 0; step < plan.looks; ++step) {
    SimulatedLook look = next_look();
    if (step < plan.rooms) mark(look);
    belief.apply(track(belief, look.observation, options));
    if (step >= plan.rooms) count_look(belief, look, options, counts);
  }
  return counts;
}

ForecastScores score_forecasts(const BuildingPlan& plan, const LookSource& next_look, const TrackerOptions& options) {
  Belief belief;
  Attributions attributions;
  std::map<int, LocationId> last_seen;
  Forecasts of_others;
  ForecastScores scores;
  for (int step = 0; step < plan.looks; ++step) {
    SimulatedLook look = next_look();
    if (step < plan.rooms) mark(look);
    if (step >= plan.looks / 2 && step % kLooksBetweenQuestions == 0) {
      for (const auto& [name, id] : belief.names()) {
        const int thing = std::stoi(name);
        const auto [room, chance] = best_guess(answer(belief, *belief.find(id), look.observation.time, options));
        const bool present = look.rooms[thing] >= 0;
        (thing < plan.in_fleets() ? scores.of_fleets : of_others).add(chance, room == look.rooms[thing], present);
        if (present && thing >= plan.in_fleets())
          scores.wrong_rooms_by_last_seen += last_seen.at(thing) != look.rooms[thing] ? 1 : 0;
      }
    }
    const BeliefChange change = track(belief, look.observation, options);
    attributions.note(look, changed_claims(belief, change));
    belief.apply(change);
    for (const int thing : look.things) last_seen[thing] = look.observation.location;
  }
  last_seen.erase(-1);
  scores.idf1 = attributions.idf1(belief, plan.things, plan.in_fleets());
  scores.wrong_rooms = of_others.wrong_rooms();
  scores.wrong_rooms_by_last_seen /= of_others.of_present_things;
  scores.calibration_error = of_others.calibration_error();
  scores.objects_per_thing = static_cast<double>(belief.real_objects()) / static_cast<double>(last_seen.size());
  return scores;
}

}  // namespace lastseen
