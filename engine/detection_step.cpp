#include "engine/detection_step.h"

#include <spdlog/spdlog.h>
#include <spdlog/stopwatch.h>

#include <set>

#include "core/error.h"
#include "core/text.h"
#include "engine/binding.h"
#include "engine/horizon.h"
#include "formats/images.h"
#include "perception/appearance/color_and_shape.h"
#include "storage/memories.h"
#include "storage/statements.h"

namespace lastseen {
namespace {

/// Reads stored images for one sweep's processing. Only that sweep's own depth is essential: other images that
/// cannot be read count as blank and are reported, so that one damaged file cannot stop a location for good.
class PackReader {
 public:
  PackReader(Store& store, const SweepRecord& sweep) : store_(store), sweep_(sweep) {}

  SweepReader reader() {
    return {[this](SweepNumber sweep, const Frame& frame) { return depth(sweep, frame); },
            [this](SweepNumber sweep, const Frame& frame, int min_width) { return color(sweep, frame, min_width); },
            [this](int ordinal) { return aligned_frames(*Store::Snapshot(store_), sweep_.location, ordinal); }};
  }

  void add_warnings(std::vector<Warning>& warnings) const {
    if (problems_.empty()) return;
    warnings.push_back(
        {"unreadable_image", fmt::format("{} image(s) went unused, first: {}", problems_.size(), *problems_.begin())});
  }

 private:
  std::string bytes_of(SweepNumber sweep, const ImageFile& image) const {
    return File::open(store_.pack_path(sweep)).read(image.offset, image.bytes);
  }

  DepthImage depth(SweepNumber sweep, const Frame& frame) {
    try {
      DepthImage image = decode_depth(bytes_of(sweep, frame.depth), frame.depth_units_per_meter, frame.depth.name);
      if (image.width == frame.camera.width && image.height == frame.camera.height) return image;
      fail(Fault::kInvalid, "{} does not have the size that its header gives", quote(frame.depth.name));
    } catch (const Error& error) {
      if (sweep == sweep_.number) throw;
      note(sweep, error);
      return {frame.camera.width, frame.camera.height};
    }
  }

  ColorImage color(SweepNumber sweep, const Frame& frame, int min_width) {
    try {
      return decode_color(bytes_of(sweep, frame.color), frame.color.name, min_width);
    } catch (const Error& error) {
      note(sweep, error);
      return {};
    }
  }

  void note(SweepNumber sweep, const Error& error) {
    const std::string id = get_sweep(*Store::Snapshot(store_), sweep).id;
    const std::scoped_lock lock(mutex_);
    problems_.insert(fmt::format("in sweep {}, {}", quote(id), error.what()));
  }

  Store& store_;
  const SweepRecord& sweep_;
  std::mutex mutex_;
  std::set<std::string> problems_;
};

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

Detection detection_of(StayId stay, const StaySighting& sighting) {
  return {.stay = stay,
          .source = sighting.source,
          .position = sighting.position,
          .size = sighting.size,
          .viewpoint = sighting.viewpoint};
}

void save_stay(Database& database, const SweepRecord& sweep, const NewStay& stay, const EngineOptions& options) {
  add_stay(database, {.stay = stay.id, .feature = describe_color_and_shape(stay.specimen)});
  add_specimen(database, stay.id, stay.specimen,
               stay.specimen.picture.empty() ? "" : encode_jpeg(stay.specimen.picture));
  for (const StaySighting& sighting : stay.sightings) {
    DetectionRecord record{.sweep = sighting.sweep, .detection = detection_of(stay.id, sighting)};
    if (sighting.source != Source::kForward) {
      record.revealed_by = sweep.number;
      record.role = Role::kNever;
    }
    if (sighting.source == Source::kBackward) {
      const SweepRecord seen = get_sweep(database, sighting.sweep);
      record.detection.since = get_sweep(database, stay.sightings.back().sweep).time;
      record.role =
          seen.time >= backward_reach(database, sweep.time, options) ? Role::kInOwnSweep : Role::kBeforeRevealer;
      if (record.role == Role::kInOwnSweep) request_replay(database, seen.position());
    }
    add_detection(database, record);
  }
}

void save_changes(Database& database, SweepRecord& sweep, const Changes& changes, const EngineOptions& options) {
  sweep.stage = Stage::kObserved;
  sweep.coverage = changes.coverage;
  sweep.findings = changes.warnings;
  sweep.ordinal = changes.memory.sweeps - 1;
  update_sweep(database, sweep);
  save_memory(database, sweep.number, changes.memory, changes.key_frames);
  prune_memories(database, sweep.location, rewindable_from(database));
  for (const NewStay& stay : changes.found) save_stay(database, sweep, stay, options);
  for (const auto& [stay, sighting] : changes.confirmed)
    add_detection(database, {.sweep = sweep.number, .detection = detection_of(stay, sighting)});
  request_replay(database, sweep.position());

  for (const Statement& statement : unbound_statements(database, sweep.location)) {
    const auto stay = stay_at(database, statement.sweep, statement.position, statement.size);
    if (!stay) continue;
    rebind_statement(database, statement.id, *stay);
    request_replay(database, get_sweep(database, statement.acts_at).position());
  }
}

}  // namespace

void DetectionStep::roll_back(const SweepRecord& sweep) {
  std::vector<SweepRecord> later = remembered_from(*Store::Snapshot(store_), sweep.location, sweep.position());
  if (later.empty()) return;
  Store::Transaction transaction(store_);
  Database& database = *transaction;
  request_replay(database, sweep.position());
  for (SweepRecord& undone : later) {
    for (const DetectionRecord& record : detections_revealed_by(database, undone.number)) {
      if (record.role == Role::kInOwnSweep) request_replay(database, get_sweep(database, record.sweep).position());
    }
    withdraw_detections(database, undone.number);
    drop_memory(database, undone.number);
    undone.stage = Stage::kAwaitsDetection;
    undone.ordinal.reset();
    update_sweep(database, undone);
  }
  transaction.commit();
}

void DetectionStep::run(SweepRecord sweep) {
  const spdlog::stopwatch clock;
  roll_back(sweep);
  sweep.ordinal.reset();

  PackReader images(store_, sweep);
  std::optional<Changes> changes;
  {
    const Store::Snapshot snapshot(store_);
    std::vector<RetiredStay> retired = retired_stays(*snapshot, sweep.location);
    const SweepInput input{sweep.number, frames_of(*snapshot, sweep.number), images.reader(), [&](const NewStay& stay) {
                             return identify(stay, get_sweep(*snapshot, stay.sightings.back().sweep).time, retired,
                                             stays_);
                           }};
    try {
      changes = detect_changes(latest_memory(*snapshot, sweep.location), input, cache_, options_.changes);
      images.add_warnings(changes->warnings);
    } catch (const std::exception& error) {
      sweep.stage = Stage::kFailed;
      sweep.findings = {{"failed", error.what()}};
    }
  }

  Store::Transaction transaction(store_);
  if (changes) {
    save_changes(*transaction, sweep, *changes, options_);
  } else {
    update_sweep(*transaction, sweep);
  }
  transaction.commit();
  for (const Warning& warning : sweep.findings)
    spdlog::warn("sweep {}: {}: {}", quote(sweep.id), warning.code, printable(warning.detail));
  if (changes) {
    spdlog::info("sweep {}: {} frames, {} stays found, {} confirmed, {} ended, in {:.2f} s", quote(sweep.id),
                 sweep.frame_count, changes->found.size(), changes->confirmed.size(), changes->coverage.ended.size(),
                 clock.elapsed().count());
  }
}

}  // namespace lastseen
