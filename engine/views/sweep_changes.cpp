#include "engine/views/sweep_changes.h"

#include <algorithm>
#include <set>

#include "storage/derived/detections.h"

namespace lastseen {
namespace {

/// The stays that a sweep ended, whether they were known before or were found by their leaving.
std::vector<SweepChange> departures(Database& database, const SweepRecord& sweep) {
  std::set<StayId> stays(sweep.coverage.ended.begin(), sweep.coverage.ended.end());
  for (const DetectionRecord& record : detections_revealed_by(database, sweep.number)) {
    if (record.detection.source == Source::kBackward) stays.insert(record.detection.stay);
  }
  std::vector<SweepChange> changes;
  for (const StayId stay : stays) {
    const auto last = last_sweep_showing(database, stay, sweep.time);
    if (last && last != sweep.number)
      changes.push_back({SweepChange::kWent, {}, find_detection(database, *last, stay)});
  }
  return changes;
}

}  // namespace

std::vector<SweepChange> changes_of(const Queries& queries, const SweepRecord& sweep) {
  const auto object_of = [&](const DetectionRecord& record) {
    return queries.attribution(record.detection.stay).object;
  };
  std::vector<SweepChange> changes = departures(queries.database(), sweep);
  std::map<ObjectId, std::size_t> departed;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (const auto object = object_of(*changes[i].before)) departed[*object] = i;
  }
  for (const DetectionRecord& record : queries.detections_in(sweep.number)) {
    const Source source = record.detection.source;
    if (const auto origin = departed.extract(object_of(record).value_or(0)); origin && source == Source::kForward) {
      changes[origin.mapped()].kind = SweepChange::kMoved;
      changes[origin.mapped()].now = record;
    } else {
      changes.push_back({source == Source::kForward   ? SweepChange::kCame
                         : source == Source::kPointed ? SweepChange::kPointed
                                                      : SweepChange::kThere,
                         record});
    }
  }
  std::ranges::stable_sort(changes, {}, &SweepChange::kind);
  return changes;
}

}  // namespace lastseen
