#pragma once

#include <stop_token>

#include "engine/locations/map_alerts.h"
#include "engine/publish/publisher.h"
#include "engine/queries/attribute_filter.h"
#include "engine/queries/history.h"
#include "engine/queries/lessons.h"
#include "engine/queries/lookup.h"
#include "engine/queries/records.h"
#include "engine/queries/vector_cache.h"
#include "storage/derived/events.h"
#include "tracker/queries/answer.h"

namespace lastseen {

/// What questions are answered from.
struct QuerySources {
  Store& store;
  const EngineOptions& options;
  LocationCache& locations;
  VectorCache& vectors;
  LessonCache& lessons;
  const Publisher& publisher;
};

/// Answers from one moment: a snapshot of the database, and the belief that goes with it. Neither changes while this
/// lives, and it holds up no sweep. Use one for each request.
class Queries : public Records {
 public:
  explicit Queries(const QuerySources& sources, std::optional<Time> as_of = std::nullopt, std::stop_token stop = {});

  const LocationTable& locations() const { return *locations_; }
  /// Slow work throws once this is requested.
  const std::stop_token& stop() const { return stop_; }
  VectorCache& vectors() const { return vectors_; }
  const Belief& belief() const { return *belief_; }

  // Each of these throws when there is no such thing, with the likely spelling.
  SweepRecord sweep(std::string_view id) const;
  /// The head, for a location that was merged.
  const Location& location(std::string_view name) const { return locations_->head_of(locations_->named(name).id); }
  /// By name or id. An id whose object turned out to be another gives that one.
  const Object& object(std::string_view reference) const;

  /// Likewise, but also one that a correction hides.
  const Object& object_even_if_hidden(std::string_view reference) const;

  /// Empty if it has none.
  std::string name_of(const Object& object) const { return name_of_tag(object.name); }
  std::string name_of_tag(std::string_view tag) const;
  /// A person's word for what it is, or else what the site has taught, or else the models'. Empty if none is sure
  /// enough.
  Vote label_of(const Object& object) const;
  /// Its name, or else words such as "blue mug 14".
  std::string title_of(const Object& object) const;
  Attributes attributes_of(const Object& object) const {
    return lastseen::attributes_of(database(), parts_of(*belief_, object.id));
  }
  /// Its latest detection that has a picture.
  std::optional<DetectionId> pictured(const Object& object) const;
  Attribution attribution(StayId stay) const { return attribution_of(database(), *belief_, stay); }

  /// A forecast from the object's last sighting on, and history before it. Its `locations` are heads, while each
  /// hypothesis is in the frame of its own location.
  Answer where(const Object& object, Time at) const;
  /// Likewise for the thing that it was last seen as, though that may be a look-alike. This says what is where.
  Answer where_followed(const Object& object, Time at) const;
  /// A forecast for one of its tracks alone.
  Answer where_track_leads(const Holder& track, Time at) const;
  std::optional<DetectionId> detection_at(const LastSeen& seen) const;
  std::vector<Spell> history(const Object& object) const;
  std::vector<UsualPlace> usual_places(const Object& object) const {
    return usual_places_of(sightings_of(database(), *locations_, *belief_, object, as_of_), *belief_, object,
                           TimeZone(options_.tracker.time_zone));
  }

  /// The real objects that may be in a location, with the chance of it. What can be carried or wheeled comes before
  /// furniture, and then the likeliest first.
  std::vector<std::pair<const Object*, Answer>> contents(LocationId location, Time at, double min_probability) const;

  std::vector<MapAlert> map_alerts() const { return lastseen::map_alerts(database(), *locations_); }
  std::optional<MapAlert> map_alert_of(LocationId id) const {
    return lastseen::map_alert_of(database(), *locations_, id);
  }

 private:
  Answer by_heads(Answer answer) const;

  const EngineOptions& options_;
  VectorCache& vectors_;
  LessonCache& lesson_cache_;
  mutable std::optional<std::shared_ptr<const Lessons>> lessons_;
  std::shared_ptr<const Belief> belief_;
  std::shared_ptr<const LocationTable> locations_;
  Time as_of_;
  std::stop_token stop_;
  std::map<std::string, ObjectId> later_names_;  ///< By tag, for a belief of an earlier time.
};

}  // namespace lastseen
