#pragma once

#include <map>
#include <set>
#include <vector>

#include "engine/locations/location_table.h"
#include "storage/derived/events.h"
#include "tracker/tracker.h"

namespace lastseen {

/// Makes events by comparing objects with the last event about each. So a replay never sends an event again: it is
/// silent until it passes that event's time, and then sends only what differs.
class EventWriter {
 public:
  EventWriter(Database& database, const LocationTable& locations, const TrackerOptions& options)
      : database_(database), locations_(locations), options_(options) {}

  /// Notes the objects that a change concerns. Call it before applying the change.
  void touch(const Belief& belief, const BeliefChange& change);
  /// After a step. `rewound` says that steps which were undone are still to be redone.
  void report(const Belief& belief, Time time, bool rewound);

  const std::vector<Event>& events() const { return events_; }

 private:
  bool has_moved(const Track& track, StayId reported, double distance) const;
  std::optional<Event>& last_about(ObjectId id);
  void compare(const Belief& belief, const Object& object, Time time);
  void add(const Event& event);

  Database& database_;
  const LocationTable& locations_;
  const TrackerOptions& options_;
  std::set<ObjectId> touched_;
  std::map<ObjectId, std::optional<Event>> last_;
  std::vector<Event> events_;
};

}  // namespace lastseen
