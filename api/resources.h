#pragma once

#include "engine/queries.h"
#include "formats/json.h"

namespace lastseen {

// The JSON of each resource; schemas.json describes them.

/// In the order of SweepState and of EventKind.
extern const std::vector<std::string> kSweepStates;
extern const std::vector<std::string> kEventKinds;

Json sweep_summary_json(Queries& queries, const SweepRecord& sweep);
Json sweep_json(Queries& queries, const SweepRecord& sweep);
Json detection_json(const Queries& queries, const DetectionRecord& record);
Json location_json(Queries& queries, const Location& location);
Json object_json(Queries& queries, const Object& object);
Json answer_json(Queries& queries, const Object& object, const Answer& answer, Time at);
Json spell_json(Queries& queries, const Spell& spell);
Json event_json(Queries& queries, const Event& event);

}  // namespace lastseen
