#include "engine/replay/observations.h"

#include <map>
#include <set>
#include <utility>

#include "engine/common/rebinding.h"
#include "engine/replay/projection_learning.h"
#include "storage/derived/detections.h"
#include "storage/log/corrections.h"
#include "storage/log/statements.h"

namespace lastseen {
namespace {

/// Where one name would go to two detections, the later statement wins.
void add_statements(Database& database, const SweepRecord& sweep, std::vector<Detection>& detections) {
  std::map<std::string, std::pair<std::int64_t, Detection*>> bearers;
  for (Detection& detection : detections) {
    std::optional<Statement> naming;
    for (const Statement& statement : statements_about(database, detection.stay)) {
      if (get_sweep(database, statement.acts_at).position() > sweep.position()) continue;
      const bool first_met = statement.acts_at == sweep.number || detection.source == Source::kBackward;
      detection.apart |= statement.kind == Statement::kApart && first_met;
      naming = statement;  // A split also ends the hold of an earlier name on the stay.
    }
    if (naming && !naming->tag.empty() && naming->id > bearers[naming->tag].first)
      bearers[naming->tag] = {naming->id, &detection};
  }
  for (const auto& [tag, bearer] : bearers) bearer.second->name = tag;
}

/// What a camera finds this far outside a given outline, and in no other, is in a mirror or beyond a window.
constexpr double kBeyondWallsM = 0.5;

/// Assigns a sweep's detections to the locations that they are in.
class LocationAssigner {
 public:
  LocationAssigner(const SweepRecord& sweep, const LocationTable& locations, const Belief& belief)
      : sweep_(sweep), locations_(locations), belief_(belief) {}

  Observation& at(LocationId location) {
    const Location& place = locations_.at(location);
    const auto [entry, added] = parts_.try_emplace({location != sweep_.location, place.name});
    if (added) {
      entry->second = {sweep_.id,     sweep_.time,
                       location,      sweep_.location,
                       place.outline, {.partial = true, .follows_stays = sweep_.coverage.follows_stays}};
    }
    return entry->second;
  }

  LocationId owner_of(const Detection& detection) const {
    return locations_.owner_of(sweep_.location, detection.position, belief_);
  }

  void assign(std::vector<Detection> detections) {
    const Polygon& outline = locations_.at(sweep_.location).outline;
    for (Detection& detection : detections) {
      const LocationId owner = owner_of(detection);
      if (owner != sweep_.location) {
        move_by(locations_.between(owner, sweep_.location), detection);
      } else if (detection.source != Source::kSupplied && detection.name.empty() && !outline.empty() &&
                 distance_to(outline, detection.position.head<2>()) > kBeyondWallsM) {
        continue;
      }
      at(owner).detections.push_back(std::move(detection));
    }
  }

  void move_into(std::vector<Observation>& observations, Time time, const std::vector<StayId>& ended) {
    for (auto& [order, part] : std::exchange(parts_, {})) {
      part.time = time;
      part.coverage.ended = ended;
      observations.push_back(std::move(part));
    }
  }

 private:
  const SweepRecord& sweep_;
  const LocationTable& locations_;
  const Belief& belief_;
  std::map<std::pair<bool, std::string>, Observation> parts_;  ///< Its own location first.
};

/// Change detection may have been redone since the object was referred to.
void follow_stay(Database& database, ObjectReference& reference) {
  reference.stay = present_stay(database, reference.stay).value_or(reference.stay);
}

/// An object that had no name may since have turned out to be a named one, which was not meant.
std::vector<Correction> forgetting_each(Database& database, const Correction& in_bulk, const Belief& belief) {
  std::set<StayId> of_named;
  for (const auto& [tag, id] : belief.names()) {
    for (const auto& [stay, sighting] : recent_sightings(*belief.find(id))) {
      if (sighting.probability > 0.5) of_named.insert(stay);
    }
  }
  std::vector<Correction> corrections;
  CorrectionRecord record = find_correction(database, in_bulk.id).value_or(CorrectionRecord());
  for (ObjectReference& object : record.objects) {
    follow_stay(database, object);
    if (object.name.empty() && of_named.contains(object.stay)) continue;
    corrections.emplace_back(in_bulk).object = std::move(object);
  }
  return corrections;
}

}  // namespace

std::vector<Observation> observations_for(Database& database, const SweepRecord& sweep, const LocationTable& locations,
                                          const Belief& belief, Time as_of) {
  std::vector<Observation> observations;
  LocationAssigner assigner(sweep, locations, belief);
  const auto assign = [&](std::vector<DetectionRecord> records, Role role) {
    std::vector<Detection> detections;
    for (DetectionRecord& record : records) {
      const bool known =
          !record.revealed_by || as_of == Time::max() || get_sweep(database, *record.revealed_by).time <= as_of;
      if (record.role == role && known) detections.push_back(std::move(record.detection));
    }
    for (Detection& detection : detections) add_learned_look(database, belief.projection(), detection);
    add_statements(database, sweep, detections);
    assigner.assign(std::move(detections));
  };
  assign(detections_revealed_by(database, sweep.number), Role::kBeforeRevealer);
  assigner.move_into(observations, sweep.time - std::chrono::microseconds(1), {});

  assigner.at(sweep.location).coverage = sweep.coverage;
  assign(detections_in(database, sweep.number), Role::kInOwnSweep);
  for (const StayId stay : sweep.coverage.ended) {
    const auto last = last_sweep_showing(database, stay, sweep.time);
    if (const auto record = last ? find_detection(database, *last, stay) : std::nullopt)
      assigner.at(assigner.owner_of(record->detection));
  }
  assigner.move_into(observations, sweep.time, sweep.coverage.ended);
  return observations;
}

std::vector<Correction> corrections_for(Database& database, Correction stated, const LocationTable& locations,
                                        const Belief& belief) {
  if (stated.kind == CorrectionKind::kForget && stated.object.id == 0 && stated.reverses == 0)
    return forgetting_each(database, stated, belief);
  for (ObjectReference* reference : {&stated.object, &stated.into}) follow_stay(database, *reference);
  if (stated.location == 0) return {stated};
  const LocationId head = locations.head_of(stated.location).id;
  std::vector<LocationId> parts = locations.family_of(head);
  if (stated.kind == CorrectionKind::kHere || stated.kind == CorrectionKind::kPutDown)
    parts = {stated.position ? locations.owner_of(stated.location, *stated.position, belief) : stated.location};
  std::vector<Correction> corrections;
  for (const LocationId part : parts) {
    Correction& correction = corrections.emplace_back(stated);
    correction.location = part;
    correction.outline = locations.at(part).outline;
    move_by(locations.between(part, stated.location), correction);
  }
  return corrections;
}

}  // namespace lastseen
