#pragma once

#include "core/observation.h"
#include "core/sweep.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// The values are stored.
enum class EventKind {
  kAppeared = 0,  ///< It is seen for the first time, or again where it went missing.
  kMoved = 1,     ///< Within a location.
  kJumped = 2,    ///< To another location.
  kMissing = 3,
  kRetracted = 4,  ///< It turned out to be clutter, or another object.
  // These are about a location, and have a sweep in place of an object.
  kStuck = 5,
  kNewBaseline = 6,
  // These are about a rule.
  kAlert = 7,
  kAllClear = 8,
  // These are about a location's map, and have a sweep too.
  kMapShifted = 9,
  kNoOverlap = 10,
};

struct Event {
  std::int64_t id = 0;
  EventKind kind = EventKind::kAppeared;
  Time time;
  std::optional<ObjectId> object;
  LocationId location = 0;
  std::optional<LocationId> origin;  ///< Of a jump.
  StayId stay = 0;
  Vec3 position = Vec3::Zero();
  double probability = 0;
  std::optional<SweepNumber> sweep;
  std::string rule;
};

struct EventFilter {
  std::optional<ObjectId> object;
  std::optional<LocationId> location;  ///< Where it happened, or where a jump began.
  std::optional<EventKind> kind;
  std::optional<Time> since;
};

/// Events are only ever appended, unless their subject is erased.
void add_event(Database& database, const Event& event);
bool has_event(Database& database, EventKind kind, SweepNumber sweep);
/// For the kinds that are about no object.
bool has_event_since(Database& database, EventKind kind, LocationId location, Time since);
std::int64_t last_event_id(Database& database);
/// Apart from those of rules.
std::optional<Event> last_event_of(Database& database, ObjectId object);
/// In the order in which they were added, from the first after `after`.
std::vector<Event> list_events(Database& database, const EventFilter& filter, std::int64_t after, int limit);

/// New events get higher ids than this.
void number_events_after(Database& database, std::int64_t id);

}  // namespace lastseen
