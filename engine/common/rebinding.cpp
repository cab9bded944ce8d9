#include "engine/common/rebinding.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "storage/derived/beliefs.h"
#include "storage/log/statements.h"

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

void move_boxes(Database& database, LocationId location, const std::set<SweepNumber>& sweeps,
                const std::function<Vec3(const Vec3&)>& move) {
  for (const SweepNumber sweep : sweeps) {
    for (Statement& statement : statements_in(database, sweep)) {
      statement.position = move(statement.position);
      update_statement(database, statement);
    }
  }
  for (RetiredStay& stay : retired_stays(database, location)) {
    if (!sweeps.contains(stay.sweep)) continue;
    stay.position = move(stay.position);
    save_retired_stay(database, stay);
  }
}

void follow_alignment(Database& database, const SweepRecord& sweep) {
  const std::optional<Pose> before = alignment_of_boxes(database, sweep.number);
  const auto after = sweep.quality ? std::optional(sweep.quality->aligned_from_given) : std::nullopt;
  set_alignment_of_boxes(database, sweep.number, after);
  if (!before || !after) return;
  const Pose new_from_old = *after * before->inverse();
  if (new_from_old.isApprox(Pose::Identity(), 1e-9)) return;
  move_boxes(database, sweep.location, {sweep.number}, [&](const Vec3& point) -> Vec3 { return new_from_old * point; });
}

void bind_statements(Database& database, LocationId location) {
  for (Statement& statement : unbound_statements(database, location)) {
    auto stay = stay_at(database, statement.sweep, statement.position, statement.size);
    if (!stay && get_sweep(database, statement.sweep).is_discarded()) stay = present_stay(database, statement.stay);
    if (!stay || stay == statement.stay) continue;
    statement.stay = *stay;
    update_statement(database, statement);
    request_replay(database, get_sweep(database, statement.acts_at).position());
  }
}

const Object* follow(Database& database, const Belief& belief, ObjectId id) {
  const Object* own = belief.find(belief.survivor_of(id));
  if (own != nullptr && own->existence > 0.5) return own;
  for (const Claim& claim : claims_on(database, present_stay(database, id).value_or(id))) {
    if (const Object* heir = belief.find(belief.survivor_of(claim.object))) return heir;
  }
  return own;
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
