#include "engine/ingest/sweep_run.h"

#include <spdlog/spdlog.h>

#include "change_detection/parallel.h"
#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/logging.h"
#include "engine/common/rebinding.h"
#include "engine/corrections/pose_replacement.h"
#include "engine/corrections/stand_ins.h"
#include "engine/locations/map_alerts.h"
#include "perception/appearance/color_and_shape.h"
#include "storage/admin/kinds.h"
#include "storage/derived/memories.h"
#include "storage/log/corrections.h"
#include "storage/log/names.h"
#include "storage/log/statements.h"
#include "storage/maintenance/erasure.h"
#include "storage/maintenance/retention.h"

namespace lastseen {
namespace {

/// Hands the id of a retired stay to the new one that takes its place, so that a late sweep renames nothing.
StayId identify(const NewStay& stay, Time first_seen, std::vector<RetiredStay>& retired, StayCounter& counter) {
  const StaySighting& sighting = stay.sightings.front();
  const auto likeness = [&](const RetiredStay& old) {
    return old.time < first_seen ? 0 : box_likeness(sighting.position, sighting.size, old.position, old.size);
  };
  const auto best = std::ranges::max_element(retired, {}, likeness);
  if (best == retired.end() || likeness(*best) < 0.5) return ++counter;
  const StayId id = best->stay;
  retired.erase(best);
  return id;
}

/// The retired stays of a sweep's location. Those of held or discarded sweeps just before it count as its own.
std::vector<RetiredStay> ids_on_offer(Database& database, const SweepRecord& sweep) {
  std::vector<RetiredStay> retired = retired_stays(database, sweep.location);
  const auto previous = last_remembered(database, sweep.location, 1);
  for (RetiredStay& stay : retired) {
    const bool just_before = stay.time < sweep.time && (previous.empty() || stay.time > previous.front().time);
    if (!just_before) continue;
    const Stage stage = get_sweep(database, stay.sweep).stage;
    if (stage == Stage::kHeld || stage == Stage::kDiscarded) stay.time = sweep.time;
  }
  return retired;
}

Detection detection_of(StayId stay, const StaySighting& sighting) {
  return {.stay = stay,
          .source = sighting.source,
          .position = sighting.position,
          .size = sighting.size,
          .viewpoint = sighting.viewpoint,
          .confidence = sighting.confidence};
}

void save_stay(Database& database, const SweepRecord& sweep, const NewStay& stay, const StayDescriptor& described,
               const EngineOptions& options) {
  if (find_retired_stay(database, stay.id).value_or(RetiredStay()).erased) return;
  std::vector<DetectionRecord> in_pruned = detections_of(database, stay.id);  // From when it was found before.
  if (stay.specimen.colors.empty() && !views_of(database, stay.id).empty()) {
    reinstate_stay(database, stay.id);  // It is found again after its sweep's colour was discarded.
  } else {
    add_stay(database, {.stay = stay.id, .feature = describe_color_and_shape(stay.specimen)});
    add_specimen(database, stay.id, stay.specimen, described.picture, described.views);
    save_description(database, stay.id, described.descriptor, described.description.embedding,
                     described.description.labels);
  }
  save_fit(database, stay.id, described.registry, described.fit);
  for (const StaySighting& sighting : stay.sightings) {
    DetectionRecord record{.sweep = sighting.sweep, .detection = detection_of(stay.id, sighting)};
    if (sighting.sweep != sweep.number) {
      record.revealed_by = sweep.number;
      record.role = Role::kNever;
    }
    if (sighting.source == Source::kBackward) {
      const SweepRecord seen = get_sweep(database, sighting.sweep);
      record.detection.since = std::min(get_sweep(database, stay.sightings.back().sweep).time,
                                        in_pruned.empty() ? Time::max() : in_pruned.front().time);
      record.role =
          seen.time >= backward_reach(database, sweep.time, options) ? Role::kInOwnSweep : Role::kBeforeRevealer;
      if (record.role == Role::kInOwnSweep) request_replay(database, seen.position());
    }
    add_detection(database, record);
  }
  for (DetectionRecord& record : in_pruned) {
    record.revealed_by = sweep.number;
    if (!find_detection(database, record.sweep, stay.id)) add_detection(database, record);
  }
}

std::vector<Statement> pointings_in(Database& database, SweepNumber sweep) {
  std::vector<Statement> statements = statements_acting_at(database, sweep);
  std::erase_if(statements, [](const Statement& statement) { return statement.kind != Statement::kPoint; });
  return statements;
}

void bind_pointings(Database& database, const SweepRecord& sweep, const Changes& changes) {
  for (Statement& statement : pointings_in(database, sweep.number)) {
    const auto found = changes.pointed.find(statement.id);
    const auto another_name = [&](const Statement& other) { return !other.tag.empty() && other.tag != statement.tag; };
    if (found != changes.pointed.end() && find_stay(database, found->second) &&
        std::ranges::none_of(statements_about(database, found->second), another_name)) {
      statement.stay = found->second;
      update_statement(database, statement);
    } else if (statement.stay == 0) {
      remove_correction(database, statement.id);
      const std::string name = name_of(database, statement.tag);
      if (!is_tag_used(database, statement.tag)) remove_name(database, statement.tag);
      reclaim_name(database, name);
    }
  }
}

/// Whether the log has changed, while a sweep was being processed, in a way that bears on it.
bool is_stale(Database& database, const SweepRecord& sweep, std::int64_t revision, const SweepInput& input) {
  std::vector<Pointing> stated = input.pointings;
  std::erase_if(stated, [](const Pointing& pointing) { return pointing.id == 0; });
  return pose_revision(database) != revision || get_sweep(database, sweep.number).ruling != sweep.ruling ||
         !std::ranges::equal(pointings_in(database, sweep.number), stated,
                             [](const auto& a, const auto& b) { return a.id == b.id; });
}

void save_changes(Database& database, SweepRecord& sweep, const Changes& changes, const StayDescriptors& descriptors,
                  const EngineOptions& options) {
  sweep.stage = Stage::kObserved;
  sweep.coverage = changes.coverage;
  sweep.quality = changes.quality;
  sweep.findings = changes.warnings;
  sweep.ordinal = changes.memory.sweeps - 1;
  update_sweep(database, sweep);
  follow_alignment(database, sweep);
  save_memory(database, sweep.number, changes.memory, changes.key_frames);
  prune_memories(database, sweep.location, rewindable_from(database));
  for (const NewStay& stay : changes.found) save_stay(database, sweep, stay, descriptors.at(stay.id), options);
  for (const auto& [stay, sighting] : changes.confirmed) {
    if (find_stay(database, stay))
      add_detection(database, {.sweep = sweep.number, .detection = detection_of(stay, sighting)});
  }
  request_replay(database, sweep.position());

  widen_sight(database, sweep.location, bounds_of(changes.coverage.seen));

  bind_pointings(database, sweep, changes);
  bind_statements(database, sweep.location);
}

}  // namespace

void roll_back(Database& database, const SweepRecord& sweep) {
  std::vector<SweepRecord> later = remembered_from(database, sweep.location, sweep.position());
  if (later.empty()) return;
  request_replay(database, sweep.position());
  for (SweepRecord& undone : later) {
    for (const DetectionRecord& record : detections_revealed_by(database, undone.number)) {
      if (record.role == Role::kInOwnSweep) request_replay(database, get_sweep(database, record.sweep).position());
    }
    const auto outlasting = undone.is_discarded() ? stays_outlasting(database, undone) : std::vector<RetiredStay>();
    withdraw_detections(database, undone.number);
    for (const RetiredStay& stay : outlasting) save_retired_stay(database, stay);
    drop_memory(database, undone.number);
    undone.stage = Stage::kAwaitsDetection;
    undone.ordinal.reset();
    undone.quality.reset();
    update_sweep(database, undone);
  }
}

bool SweepRun::rewind_location() {
  sweep_.ordinal.reset();
  sweep_.quality.reset();
  if (const Store::Snapshot snapshot(resources_.store);
      remembered_from(*snapshot, sweep_.location, sweep_.position()).empty() &&
      !damaged_memory(*snapshot, sweep_.location))
    return true;
  Store::Transaction transaction(resources_.store);
  Database& database = *transaction;
  roll_back(database, sweep_);
  bool ready = true;
  if (const auto damaged = damaged_memory(database, sweep_.location)) {
    const SweepRecord earlier = get_sweep(database, *damaged);
    spdlog::error("the memory of a location after sweep {} is damaged", quote(earlier.id));
    ready = earlier.time < settled_before(database);
    if (ready) {
      start_memory_anew(database, sweep_.location);
      warnings_.push_back(
          {"new_baseline", "the location's memory was damaged on disk, so it starts anew from this sweep"});
    } else {
      roll_back(database, earlier);
    }
  }
  transaction.commit();
  return ready;
}

bool SweepRun::load() {
  if (!rewind_location()) return false;
  snapshot_.emplace(resources_.store);
  pose_revision_ = pose_revision(database());
  input_ = {.number = sweep_.number, .frames = frames_of(database(), sweep_.number)};
  input_.reader = images_.reader();
  for (const Statement& statement : pointings_in(database(), sweep_.number)) {
    const auto part = statement.sweep == sweep_.number ? statement.part : std::nullopt;  // Or it is a stand-in.
    input_.pointings.push_back({statement.id, part, statement.position, statement.size});
  }
  for (const CarriedBox& box : carried_boxes(database(), sweep_.number))
    input_.pointings.push_back({0, std::nullopt, box.position, box.size});
  input_.identify = [this, retired = ids_on_offer(database(), sweep_)](const NewStay& stay) mutable {
    return identify(stay, get_sweep(database(), stay.sightings.back().sweep).time, retired, resources_.stays);
  };
  return true;
}

bool SweepRun::check() {
  const auto locations = resources_.locations.get(database());
  memory_ = latest_memory(database(), sweep_.location);
  verdict_ = check_sweep(database(), sweep_, input_, locations->at(sweep_.location), memory_, resources_.images,
                         resources_.options);
  if (!verdict_.held) return true;
  sweep_.stage = sweep_.is_discarded() ? Stage::kDiscarded : Stage::kHeld;
  sweep_.findings = verdict_.warnings;
  return false;
}

void SweepRun::detect_changes() {
  // A new baseline keeps the open stays and the surfels, so that what is still there keeps its identity.
  if (verdict_.baseline) memory_.frames.clear();
  const Pose local_from_map =
      resources_.locations.get(database())->at(sweep_.location).require_local_from(sweep_.map, sweep_.time);
  for (Frame& frame : input_.frames) frame.map_from_camera = local_from_map * frame.map_from_camera;
  Changes& changes = changes_.emplace(
      lastseen::detect_changes(std::move(memory_), input_, resources_.images, resources_.options.changes));
  std::ranges::copy(verdict_.warnings, std::back_inserter(changes.warnings));
  std::ranges::copy(warnings_, std::back_inserter(changes.warnings));
  images_.add_warnings(changes.warnings);
  if (resources_.recognizer != nullptr)
    recognition_.emplace(*resources_.recognizer, changes, input_, resources_.images, resources_.options.changes);
}

void SweepRun::recognize(const std::stop_token& stop) {
  if (!recognition_) return;
  Recognizer::Queries own_kinds;
  for (const KindRecord& kind : all_kinds(database()))
    own_kinds[kind.name] = resources_.recognizer->query_for(kind.name);
  descriptors_ = recognition_->survey(resources_.describer, own_kinds, stop);
}

void SweepRun::describe() {
  if (!changes_) return;
  const Fitters fitters = resources_.fitters.get(database());
  const std::vector<Fit> fits = parallel_map(changes_->found, [&](const NewStay& stay) {
    return fitters.best_for(stay.specimen.points, stay.sightings.front().position, stay.sightings.front().viewpoint);
  });
  // One at a time, since a network uses all the threads itself.
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const NewStay& stay = changes_->found[i];
    const auto [entry, added] = descriptors_.try_emplace(stay.id);
    if (added) entry->second = describe_stay(stay, resources_.describer);
    entry->second.registry = fitters.registry;
    entry->second.fit = fits[i];
  }
  if (recognition_) recognition_->hide_people(descriptors_);
}

void SweepRun::fail(const std::exception& error) {
  if (is_machine_fault(error)) interruption_ = error.what();
  recognition_.reset();
  changes_.reset();
  sweep_.stage = Stage::kFailed;
  sweep_.findings = {{"failed", error.what()}};
}

void SweepRun::commit() {
  snapshot_.reset();
  if (!interruption_.empty()) throw Error(Fault::kSystem, interruption_);
  Store::Transaction transaction(resources_.store);
  Database& database = *transaction;
  if (is_stale(database, sweep_, pose_revision_, input_)) return;
  if (changes_) {
    save_changes(database, sweep_, *changes_, descriptors_, resources_.options);
    watch_map(database, resources_.locations.get(database)->at(sweep_.location), sweep_);
  } else {
    update_sweep(database, sweep_);
    bind_pointings(database, sweep_, {});
  }
  save_unread_images(database, sweep_.number, images_.unread());
  for (const SweepNumber number : sweeps_with_unwanted_color(database)) discard_color(database, number);
  if (verdict_.event && !has_event(database, verdict_.event->kind, sweep_.number)) add_event(database, *verdict_.event);
  transaction.commit();
  log();
}

void SweepRun::log() const {
  for (const Warning& warning : sweep_.findings) {
    log_with(spdlog::level::warn, {{"sweep", sweep_.id}, {"code", warning.code}},
             fmt::format("sweep {}: {}: {}", quote(sweep_.id), warning.code, printable(warning.detail)));
  }
  if (!changes_) return;
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  log_with(spdlog::level::info, {{"sweep", sweep_.id}, {"found", changes_->found.size()}, {"seconds", seconds}},
           fmt::format("sweep {}: {} frames, {} stays found, {} confirmed, {} ended, in {:.2f} s", quote(sweep_.id),
                       sweep_.frame_count, changes_->found.size(), changes_->confirmed.size(),
                       changes_->coverage.ended.size(), seconds));
}

}  // namespace lastseen
