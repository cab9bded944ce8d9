#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/observation.h"
#include "core/sweep.h"
#include "storage/sqlite/database.h"
#include "tracker/state/group.h"

namespace lastseen {

constexpr std::string_view kObjectPrefix = "obj_";

struct DetectionId {
  SweepNumber sweep = 0;
  StayId stay = 0;
};

std::string object_id_text(ObjectId id);
std::string detection_id_text(const DetectionId& id);
std::optional<ObjectId> parse_object_id(std::string_view text);
std::optional<DetectionId> parse_detection_id(std::string_view text);

/// Such as `sweep "a"`, or `clip "a"` for the sweep that stands for a clip.
std::string sweep_or_clip(std::string_view sweep_id);
/// Throws for the id of a sweep that was erased.
void refuse_if_erased(Database& database, std::string_view sweep_id);

/// Such as "blue mug 14".
std::string plain_title(const Object& object, const std::string& category);

}  // namespace lastseen
