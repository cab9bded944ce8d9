#include "engine/clips/clip_worker.h"

#include <spdlog/spdlog.h>

#include "core/error.h"
#include "engine/clips/sightings.h"
#include "engine/common/ids.h"
#include "engine/common/pack_reader.h"
#include "engine/locations/location_table.h"
#include "formats/images/images.h"
#include "perception/motion/pipeline.h"
#include "storage/log/known_objects.h"

namespace lastseen {
namespace {

/// The daemon may have been killed for other reasons, so a clip gets several.
constexpr int kClipAttempts = 5;

/// The daemon is stopping, or the clip has been erased.
struct Interrupted {};

template <class Pixel>
Image<Pixel> of_size(Image<Pixel> image, const Camera& camera, const ImageFile& file) {
  if (image.width != camera.width || image.height != camera.height)
    fail(Fault::kInvalid, "{} does not have the size that its header gives", quote(file.name));
  return image;
}

}  // namespace

ClipWorker::ClipWorker(Store& store, const CrashGuard& sweep_guard, const EngineOptions& options, StayCounter& stays,
                       Write write)
    : store_(store),
      sweep_guard_(sweep_guard),
      options_(options),
      stays_(stays),
      write_(std::move(write)),
      worker_(
          {.what = "work on clips", .threads = options.threads, .yields = true},
          [this](const std::stop_token& stop) { return step(stop); },
          [this](const std::string& fault) { finish(0, fault); }) {
  look();
}

void ClipWorker::look() {
  const std::scoped_lock lock(mutex_);
  for (const SweepNumber number : waiting_clips(*Store::Snapshot(store_))) waiting_.try_emplace(number);
  worker_.wake();
}

void ClipWorker::when_done(SweepNumber clip, std::function<void()> then) {
  std::unique_lock lock(mutex_);
  if (const auto entry = waiting_.find(clip); entry != waiting_.end() && fault_.empty())
    return entry->second.push_back(std::move(then));
  lock.unlock();
  then();
}

int ClipWorker::waiting() const {
  const std::scoped_lock lock(mutex_);
  return static_cast<int>(waiting_.size());
}

std::string ClipWorker::fault() const {
  const std::scoped_lock lock(mutex_);
  return fault_;
}

bool ClipWorker::step(const std::stop_token& stop) {
  // A sweep that was in hand when the daemon died is tried alone, so that it is not blamed again for a clip's crash.
  if (sweep_guard_.has_suspect() && std::chrono::steady_clock::now() < started_ + std::chrono::seconds(30)) {
    sleep_for(std::chrono::milliseconds(100), stop);
    return true;
  }
  std::unique_lock lock(mutex_);
  if (waiting_.empty()) return false;
  const SweepNumber number = unstored_ ? unstored_->clip : waiting_.begin()->first;
  lock.unlock();
  process(number, stop);
  if (!stop.stop_requested()) finish(number, "");
  return true;
}

void ClipWorker::finish(SweepNumber number, const std::string& fault) {
  std::vector<std::function<void()>> due;
  {
    const std::scoped_lock lock(mutex_);
    fault_ = fault;
    for (auto& [clip, waiters] : waiting_) {
      if (clip == number || !fault.empty()) std::ranges::move(std::exchange(waiters, {}), std::back_inserter(due));
    }
    if (fault.empty()) waiting_.erase(number);
  }
  for (const auto& then : due) then();
}

void ClipWorker::process(SweepNumber number, const std::stop_token& stop) {
  const auto count_attempts = [&](int count) {
    write_([&](Database& database) {
      add_clip_attempts(database, number, count);
      return false;
    });
  };
  Unstored outcome{number};
  if (unstored_) {
    outcome = *unstored_;
  } else if (clip_record(*Store::Snapshot(store_), number).attempts >= kClipAttempts) {
    outcome.result.warnings = {
        {"crashed", "the daemon stopped repeatedly while it processed this clip, so it is set aside"}};
  } else {
    if (begun_ != number) count_attempts(1);
    begun_ = number;
    try {
      outcome = {number, follow(number, stop), false};
    } catch (const Interrupted&) {
      return count_attempts(-1);
    } catch (const std::exception& error) {
      if (is_machine_fault(error)) throw;
      outcome.result.warnings = {{"failed", error.what()}};
    }
  }
  unstored_ = outcome;
  write_([&](Database& database) { return store(database, number, std::move(outcome.result), outcome.failed); });
  unstored_.reset();
  begun_ = 0;
}

ClipResult ClipWorker::follow(SweepNumber number, const std::stop_token& stop) {
  images_read_ = 0;
  in_hand_ = number;
  const Clip clip = given_clip(*Store::Snapshot(store_), number);
  if (clip.frames.empty()) throw Interrupted();
  const std::optional<File> pack = clip.has_images() ? std::optional(store_.open_pack(number)) : std::nullopt;
  const auto bytes_of = [&](const ImageFile& file) {
    if (stop.stop_requested() || !find_sweep(*Store::Snapshot(store_), number)) throw Interrupted();
    return checked_image(pack.value(), file);
  };
  ClipReader reader;
  reader.grey = [&](const ImageFile& file) {
    ++images_read_;
    return of_size(decode_grey(bytes_of(file), file.name), clip.camera, file);
  };
  reader.depth = [&](const ImageFile& file) {
    return of_size(decode_depth(bytes_of(file), clip.depth_units_per_meter, file.name), clip.camera, file);
  };
  for (const KnownHint& hint : clip.known) {
    auto object = find_known_object(*Store::Snapshot(store_), hint.model);
    if (!object) fail(Fault::kInvalid, "the model {} was removed before its turn came", quote(hint.model));
    reader.known.push_back(std::move(*object));
  }
  std::unique_ptr<Detector> detector;  // Loaded only if it is needed.
  if (!detector_name(options_.models).empty()) {
    reader.detect = [&](const ImageFile& file) {
      if (!detector) detector = load_detector(options_.models);
      return detector->find(of_size(decode_color(bytes_of(file), file.name), clip.camera, file));
    };
  }
  return follow_clip(clip, reader, options_.clips);
}

bool ClipWorker::store(Database& database, SweepNumber number, ClipResult result, bool failed) {
  std::optional<SweepRecord> sweep = find_sweep(database, number);
  if (!sweep) return false;
  sweep->stage = failed ? Stage::kFailed : clip_record(database, number).too_late ? Stage::kHistory : Stage::kObserved;
  sweep->findings = std::exchange(result.warnings, {});
  update_sweep(database, *sweep);
  std::vector<Detection> detections;
  std::vector<std::size_t> origins;
  for (std::size_t i = 0; i < result.trajectories.size() && std::ssize(detections) < options_.limits.detections; ++i) {
    auto sighting = sighting_of(result.trajectories[i], result.path);
    if (!sighting) continue;
    detections.push_back(std::move(*sighting));
    origins.push_back(i);
  }
  const Pose local_from_map = LocationTable(database).at(sweep->location).require_local_from(sweep->map, sweep->time);
  add_listed(database, *sweep, local_from_map, detections, stays_);
  ClipOutcome outcome{std::move(result)};
  outcome.sightings.resize(outcome.result.trajectories.size());
  for (std::size_t i = 0; i < origins.size(); ++i) {
    outcome.sightings[origins[i]] = detections[i].stay;
    const Trajectory& trajectory = outcome.result.trajectories[origins[i]];
    if (!trajectory.poses.empty())
      save_fit(database, detections[i].stay, std::nullopt,
               {trajectory.label, local_from_map * trajectory.poses.back()});
  }
  save_clip_outcome(database, number, outcome);
  if (failed) {
    spdlog::error("{} failed: {}", sweep_or_clip(sweep->id), sweep->findings.front().detail);
  } else {
    spdlog::info("{}: {} frames, {} tracks", sweep_or_clip(sweep->id), outcome.result.path.size(),
                 outcome.sightings.size());
  }
  return true;
}

}  // namespace lastseen
