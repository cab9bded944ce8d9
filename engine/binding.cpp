#include "engine/binding.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

double box_likeness(const Vec3& position, const Vec3& size, const Vec3& other_position, const Vec3& other_size) {
  const double reach = 0.03 + std::max(size.norm(), other_size.norm()) / 3;
  return std::max(0.0, 1 - ((position - other_position).norm() + (size - other_size).norm() / 4) / reach);
}

std::optional<StayId> stay_at(Database& database, SweepNumber sweep, const Vec3& position, const Vec3& size) {
  std::optional<StayId> stay;
  double best = 0;
  for (const DetectionRecord& record : detections_in(database, sweep)) {
    const double likeness = box_likeness(position, size, record.detection.position, record.detection.size);
    if (likeness <= best) continue;
    best = likeness;
    stay = record.detection.stay;
  }
  return stay;
}

std::optional<StayId> present_stay(Database& database, StayId stay) {
  const auto retired = find_retired_stay(database, stay);
  return retired ? stay_at(database, retired->sweep, retired->position, retired->size) : stay;
}

DetectionRecord resolve_detection(Database& database, std::string_view id) {
  const auto parsed = parse_detection_id(id);
  const auto stay = parsed ? present_stay(database, parsed->stay) : std::nullopt;
  const auto record = parsed && stay ? find_detection(database, parsed->sweep, *stay) : std::nullopt;
  if (!record)
    fail(Fault::kNotFound, "there is no detection {}; a sweep lists its detections, with ids such as \"det_3_17\"",
         quote(id));
  return *record;
}

}  // namespace lastseen
