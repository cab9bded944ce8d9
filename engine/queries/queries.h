#pragma once

#include "engine/engine.h"
#include "engine/queries/history.h"
#include "engine/queries/lookup.h"
#include "storage/derived/events.h"
#include "tracker/queries/answer.h"

namespace lastseen {

/// Answers from the last published belief and a snapshot of the database. It changes nothing and does not wait for
/// sweeps. Use one for each request: the next belief is not published while it lives, unless it is `as_of` a time.
class Queries {
 public:
  explicit Queries(Engine& engine, std::optional<Time> as_of = std::nullopt);

  /// For the look-ups of storage/ that need nothing from the engine.
  Database& database() const { return *snapshot_; }
  Store& store() const { return store_; }
  const LocationTable& locations() const { return *locations_; }
  VectorCache& vectors() const { return vectors_; }
  const Belief& belief() const { return *belief_; }

  // Each of these throws when there is no such thing, with the likely spelling.
  SweepRecord sweep(std::string_view id) const;
  /// The head, for a location that was merged.
  const Location& location(std::string_view name) const { return locations_->head_of(locations_->named(name).id); }
  /// By name or id. An id whose object turned out to be another gives that one.
  const Object& object(std::string_view reference) const;

  /// Empty if it has none.
  std::string name_of(const Object& object) const;
  /// Its name, or else words such as "blue mug 14".
  std::string title_of(const Object& object) const;
  /// Its latest detection that has a picture.
  std::optional<DetectionId> pictured(const Object& object) const;
  Attribution attribution(StayId stay) const { return attribution_of(database(), *belief_, stay); }

  /// A forecast from the object's last sighting on, and history before it. Its `locations` are heads, while each
  /// hypothesis is in the frame of its own location.
  Answer where(const Object& object, Time at) const;
  std::optional<DetectionId> detection_at(const LastSeen& seen) const;
  std::vector<Spell> history(const Object& object) const;

  /// The real objects that may be in a location, with the chance of it, likeliest first.
  std::vector<std::pair<const Object*, Answer>> contents(LocationId location, Time at, double min_probability) const;

 private:
  Answer where_by_room(const Object& object, Time at) const;

  const EngineOptions& options_;
  Store& store_;
  VectorCache& vectors_;
  std::shared_lock<std::shared_mutex> lock_;
  Store::Snapshot snapshot_;
  std::shared_ptr<const LocationTable> locations_;
  Time as_of_;
  std::optional<Belief> earlier_;
  std::map<std::string, ObjectId> later_names_;
  const Belief* belief_;
};

}  // namespace lastseen
