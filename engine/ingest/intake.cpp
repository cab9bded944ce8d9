#include "engine/ingest/intake.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/ids.h"
#include "engine/ingest/retrying.h"
#include "engine/locations/location_changes.h"
#include "storage/derived/detections.h"
#include "storage/log/clips.h"
#include "storage/log/known_objects.h"
#include "storage/maintenance/damage.h"
#include "storage/maintenance/retention.h"

namespace lastseen {
namespace {

std::optional<Warning> check_spelling(Database& database, const std::string& name) {
  const auto other = similar_location(database, name);
  if (!other) return std::nullopt;
  return Warning{"similar_location", fmt::format("this made the location {} beside {}; if they are one, merge them",
                                                 quote(name), quote(*other))};
}

template <class Options>
std::string listing_of(Options options) {
  OptionTable table;
  options.declare(table);
  return table.listing();
}

std::map<std::string, std::string> values_in(const std::string& listing) {
  std::map<std::string, std::string> values;
  for (const std::string_view line : split_lines(listing)) {
    if (const std::size_t sign = line.find('='); sign != std::string_view::npos)
      values.emplace(line.substr(0, sign), line.substr(sign + 1));
  }
  return values;
}

/// Stores a group of settings with their defaults, and says whether the user has changed one since the last run. One
/// that is left at its default has not been changed, though an upgrade may have added it or moved that default.
template <class Options>
bool replace_settings(Database& database, const std::string& group, const Options& options) {
  auto old_values = values_in(meta_text(database, group + "_settings"));
  auto old_defaults = values_in(meta_text(database, group + "_defaults"));
  const std::string values = listing_of(options);
  const std::string defaults = listing_of(Options());
  replace_meta_text(database, group + "_settings", values);
  replace_meta_text(database, group + "_defaults", defaults);
  if (old_values.empty()) return false;
  auto new_defaults = values_in(defaults);
  return std::ranges::any_of(values_in(values), [&](const auto& setting) {
    const auto& [key, value] = setting;
    const bool left_alone = old_values[key] == old_defaults[key] && value == new_defaults[key];
    return value != old_values[key] && !left_alone;
  });
}

/// The images that came this time replace the stored ones, which may be damaged, and what failed for want of them is
/// tried again. A sweep that crashed the daemon is not, since its robot sends it again for that very reason.
bool log_again(Database& database, const Store& store, const SweepRecord& known, Upload& upload,
               const EngineOptions& options) {
  const auto offsets = [](const Frame& frame) { return std::pair(frame.depth.offset, frame.color.offset); };
  bool leaves_work = false;
  if (upload.pack && known.frame_count > 0 && known.images == Images::kAll &&
      std::ranges::equal(frames_of(database, known.number), upload.manifest.frames, {}, offsets, offsets)) {
    upload.pack->keep_as(store.pack_path(known.number));
    leaves_work = note_file_renewed(database, known.number);
  }
  if (known.stage != Stage::kFailed || has_crashed(known) || known.time < sealed_before(database, options))
    return leaves_work;
  retry(database, known, options);
  return true;
}

}  // namespace

std::optional<std::string> similar_location(Database& database, const std::string& name) {
  const auto letters = [](const std::string& given) {
    std::string text = folded(given);
    std::erase_if(text, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
    return text;
  };
  if (find_location(database, name)) return std::nullopt;
  for (const LocationRecord& other : all_locations(database)) {
    if (letters(other.name) == letters(name)) return other.name;
  }
  return std::nullopt;
}

void add_listed(Database& database, const SweepRecord& sweep, const Pose& local_from_map,
                std::vector<Detection>& detections, StayCounter& stays) {
  Eigen::AlignedBox2d sight;
  for (Detection& detection : detections) {
    move_by(local_from_map, detection);
    sight.extend(detection.position.head<2>());
    detection.stay = ++stays;
    add_stay(database, detection);
    add_detection(database, {.sweep = sweep.number,
                             .role = sweep.stage == Stage::kHistory ? Role::kNever : Role::kInOwnSweep,
                             .detection = detection});
  }
  widen_sight(database, sweep.location, sight);
  if (sweep.stage == Stage::kObserved) request_replay(database, sweep.position());
}

bool log_sweep(Database& database, const Store& store, const std::string& id, Upload& upload, StayCounter& stays,
               const EngineOptions& options) {
  refuse_if_erased(database, id);
  if (const auto known = find_sweep(database, id)) {
    if (known->digest != upload.digest)
      fail(Fault::kConflict, "{} exists with other content; give this one another id{}", sweep_or_clip(id),
           known->frame_count > 0 ? ", or if only its poses differ, use `lastseen replace-poses`" : "");
    return log_again(database, store, *known, upload, options);
  }
  if (count_waiting_uploads(database) >= options.limits.queued_sweeps) {
    fail(Fault::kBusy, "{} sweeps are waiting to be processed (limits.queued_sweeps); try again shortly",
         options.limits.queued_sweeps);
  }
  Manifest& manifest = upload.manifest;
  for (const KnownHint& hint : manifest.clip ? manifest.clip->known : std::vector<KnownHint>())
    known_summary(database, hint.model, Fault::kInvalid);
  if (auto warning = check_spelling(database, manifest.visit.location))
    manifest.warnings.push_back(std::move(*warning));
  const Location location = location_for(database, manifest.visit.location, manifest.visit.map);
  const Pose local_from_map = location.require_local_from(manifest.visit.map, manifest.visit.time);
  manifest.coverage.seen = moved(local_from_map, manifest.coverage.seen);
  SweepRecord sweep{.id = id,
                    .location = location.id,
                    .map = manifest.visit.map,
                    .time = manifest.visit.time,
                    .robot = manifest.visit.robot,
                    .digest = upload.digest,
                    .metadata = manifest.metadata,
                    .warnings = manifest.warnings,
                    .stage = upload.pack || manifest.clip ? Stage::kAwaitsDetection : Stage::kObserved,
                    .coverage = manifest.coverage,
                    .image_bytes = upload.pack ? static_cast<std::int64_t>(upload.pack->size()) : 0};
  if (const Time sealed = sealed_before(database, options); sweep.time < sealed) {
    sweep.stage = Stage::kHistory;
    sweep.warnings.push_back(
        {"too_late", fmt::format("history before {} is sealed (engine.horizon_days), so this sweep is kept but changes "
                                 "no belief. If its time is wrong, use `lastseen sweeps retime`",
                                 format_time(sealed))});
  }
  const bool too_late = sweep.stage == Stage::kHistory;
  if (manifest.clip) sweep.stage = Stage::kAwaitsDetection;  // Its trajectories are wanted either way.
  sweep.number = add_sweep(database, sweep, manifest.frames);
  if (too_late) keep_images_from(database, sweep.number, site_time(database).value_or(sweep.time));
  if (manifest.clip) add_clip(database, sweep.number, *manifest.clip, too_late);
  add_listed(database, sweep, local_from_map, manifest.detections, stays);
  if (upload.pack) upload.pack->keep_as(store.pack_path(sweep.number));
  return sweep.stage != Stage::kHistory || upload.pack;  // Its images may be due for pruning.
}

void log_settings(Database& database, const EngineOptions& options) {
  const Time sealed = sealed_before(database, options);
  if (replace_settings(database, "change", options.changes)) {
    spdlog::info(
        "the settings of change detection differ from those of the last run, so unsealed sweeps are processed again");
    detect_again_from(database, sealed);
  }
  const std::string zone = meta_text(database, "time_zone");
  replace_meta_text(database, "time_zone", options.tracker.time_zone);
  if (options.tracker.time_zone != (zone.empty() ? "UTC" : zone) && last_tracked(database)) {
    spdlog::info("the time zone differs from that of the last run, so rhythms are learned again from all sweeps");
    rebuild_beliefs(database);
  }
  if (replace_settings(database, "tracker", options.tracker)) {
    spdlog::info("the settings of the tracker differ from those of the last run, so unsealed sweeps are tracked again");
    request_replay(database, {sealed, ""});
  }
}

}  // namespace lastseen
