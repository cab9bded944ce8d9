#pragma once

#include "engine/locations/map_alerts.h"
#include "engine/queries/queries.h"
#include "engine/search/approach.h"
#include "formats/text/json.h"

namespace lastseen {

// The JSON of each resource; reply_schemas.json describes them.

/// In the order of SweepState and of EventKind.
extern const std::vector<std::string> kSweepStates;
extern const std::vector<std::string> kEventKinds;

Json picture_path(const std::optional<DetectionId>& detection);
/// A point in a location's frame, on that location's map.
Json position_json(const Queries& queries, LocationId location, const Vec3& point);

Json sweep_summary_json(const Queries& queries, const SweepRecord& sweep);
Json sweep_json(const Queries& queries, const SweepRecord& sweep);
Json detection_json(const Queries& queries, const DetectionRecord& record);
Json move_json(const Queries& queries, const MapMove& move);
Json map_alert_json(const Queries& queries, const MapAlert& alert);
Json location_json(const Queries& queries, const Location& location);
Json extent_json(const std::optional<Extent>& extent);
/// Which object it is, and what.
Json identity_json(const Queries& queries, const Object& object);
Json hypothesis_json(const Queries& queries, const Hypothesis& hypothesis);
Json object_json(const Queries& queries, const Object& object);
/// The latest look up to `at`, by a robot or a person, that found the place of its last sighting empty.
Json missed_json(const Object& object, const Answer& answer, Time at);
Json answer_json(const Queries& queries, const Object& object, const Answer& answer, Time at);
Json spell_json(const Queries& queries, const Spell& spell);
Json event_json(const Queries& queries, const Event& event);

}  // namespace lastseen
