#include "engine/engine.h"

#include <spdlog/spdlog.h>
#include <tbb/task_arena.h>

#include <future>

#include "core/priority.h"
#include "engine/common/descriptions.h"
#include "engine/common/horizon.h"
#include "engine/corrections/pose_replacement.h"
#include "engine/corrections/rulings.h"
#include "engine/corrections/undo.h"
#include "engine/locations/location_changes.h"
#include "engine/maintenance/erasing.h"
#include "engine/maintenance/pruning.h"
#include "engine/replay/replay.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "storage/derived/beliefs.h"
#include "storage/derived/detections.h"
#include "storage/log/corrections.h"
#include "storage/log/floor_plans.h"

namespace lastseen {
namespace {

constexpr std::chrono::seconds kRetryAfter(5);

}  // namespace

Engine::Engine(const fs::path& folder, EngineOptions options)
    : options_(std::move(options)),
      describer_(load_describer(options_.models)),
      store_(folder),
      guard_(folder / "in-hand"),
      detection_(store_, location_cache_, stays_, describer_, fitters_, options_) {
  if (const std::string name = detector_name(options_.models); !name.empty())
    spdlog::info("clips without detections go through {}", name);
  Store::Transaction transaction(store_);
  Database& database = *transaction;
  log_settings(database, options_);
  settle_descriptor(database, describer_.descriptor());
  stays_ = last_stay_id(database);
  recover(database);
  const bool has_work = last_replay_id(database) != 0 || next_job(database) || rebuilding_until(database);
  accepted_ = std::max<Ticket>(count_sweeps(database, SweepState::kQueued), has_work ? 1 : 0);
  const bool has_stays_to_fit = !stays_to_fit(database, 1).empty();
  transaction.commit();
  if (guard_.culprit()) guard_.acquit();
  redescriber_.emplace(store_, describer_, [this](const auto& write) { accept(write); });
  clips_.emplace(store_, guard_, options_, stays_, [this](const auto& write) { accept(write); });
  shapes_.emplace(*this, fitters_, [this](const auto& write) { accept(write); });
  if (has_stays_to_fit) shapes_->when_fitted([] {});
  worker_ = std::thread([this] { work(); });
}

void Engine::recover(Database& database) {
  if (auto sweep = find_sweep(database, guard_.culprit().value_or(0))) {
    spdlog::error("the daemon keeps dying while it processes sweep {}, so that is set aside", quote(sweep->id));
    sweep->stage = Stage::kFailed;
    sweep->findings = {{"crashed", "the daemon died repeatedly while it processed this sweep, so it is set aside"}};
    update_sweep(database, *sweep);
    request_replay(database, sweep->position());
  }
  try {
    published_ = load_belief(database);
  } catch (const DamagedCheckpoint& error) {
    spdlog::error("{}, so the belief is rebuilt from the log", error.what());
    rebuild_beliefs(database);
  }
  working_ = published_;
}

Engine::~Engine() {
  shapes_.reset();
  clips_.reset();
  redescriber_.reset();
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  worker_.join();
}

Ticket Engine::put_sweep(const std::string& id, Upload upload) {
  check_name(id, "the sweep's id");
  if (id.starts_with(kClipPrefix))
    fail(Fault::kInvalid, "the sweep's id must not begin with {}, which marks clips", quote(kClipPrefix));
  if (upload.pack) upload.pack->sync();  // The slow part, while the database is still free.
  return accept([&](Database& database) { return log_sweep(database, store_, id, upload, stays_, options_); });
}

void Engine::put_clip(const std::string& id, Upload upload) {
  check_name(id, "the clip's id");
  if (upload.pack) upload.pack->sync();
  upload.manifest.coverage.partial = true;
  edit([&](Database& database) {
    log_sweep(database, store_, std::string(kClipPrefix) + id, upload, stays_, options_);
  });
  clips_->look();
}

void Engine::when_clip_reflected(const std::string& id, const std::function<void()>& then) {
  const auto sweep = find_sweep(*Store::Snapshot(store_), std::string(kClipPrefix) + id);
  clips_->when_done(sweep ? sweep->number : 0, [this, then] { when_reflected(last_ticket(), then); });
}

void Engine::put_known_object(const KnownUpload& upload) {
  edit([&](Database& database) { save_known_object(database, upload.object, upload.digest); });
  shapes_->when_fitted([] {});
}

void Engine::remove_known_object(const std::string& name) {
  edit([&](Database& database) { lastseen::remove_known_object(database, known_summary(database, name).name); });
  shapes_->when_fitted([] {});
}

void Engine::when_fitted(const std::function<void()>& then) {
  shapes_->when_fitted([this, then] { when_reflected(last_ticket(), then); });
}

Ticket Engine::accept_sweep(const std::string& id, std::optional<bool> as_baseline) {
  return accept_command([&](const CommandContext& context) { return log_acceptance(context, id, as_baseline); });
}

Ticket Engine::discard_sweep(const std::string& id) {
  return accept_command([&](const CommandContext& context) { return log_discarding(context, id); });
}

Ticket Engine::replace_poses(const std::string& id, const std::vector<std::optional<Pose>>& poses) {
  return accept_command([&](const CommandContext& context) { return log_new_poses(context, id, poses); });
}

FloorPlan Engine::put_floor_plan(FloorPlan plan, const std::string& picture) {
  check_name(plan.map, "the map's name");
  const ImageHeader header = checked_header(picture, "the body", options_.limits.image_pixels);
  if (header.format != ImageFormat::kPng) fail(Fault::kInvalid, "the body must be a PNG, but is {}", header.describe());
  const ColorImage image = decode_color(picture, "the body");
  plan.width = image.width;
  plan.height = image.height;
  accept([&](Database& database) {
    save_floor_plan(database, plan, picture);
    return false;
  });
  return plan;
}

void Engine::remove_floor_plan(const std::string& map) {
  accept([&](Database& database) {
    lastseen::remove_floor_plan(database, map);
    return false;
  });
}

Ticket Engine::put_outline(const std::string& location, const std::optional<std::string>& map, const Polygon& outline) {
  check_name(location, "the location's name");
  return accept([&](Database& database) { return log_outline(database, location, map, outline, options_); });
}

Engine::Receipt Engine::name_detection(const NameRequest& request, const std::string& author) {
  return accept_correction(author, [&](const CommandContext& context) { return log_name(context, request); });
}

Engine::Receipt Engine::point_at(const PointRequest& request, const std::string& author) {
  return accept_correction(author, [&](const CommandContext& context) { return log_pointing(context, request); });
}

Engine::Receipt Engine::correct(const CorrectionRequest& request, const std::string& author) {
  return accept_correction(author, [&](const CommandContext& context) { return log_correction(context, request); });
}

Engine::Receipt Engine::forget(const std::vector<ObjectId>& objects, const std::string& author) {
  return accept_correction(author, [&](const CommandContext& context) { return log_forgetting(context, objects); });
}

Engine::Receipt Engine::undo(std::int64_t correction, const std::string& author) {
  return accept_correction(author, [&](const CommandContext& context) {
    log_undo(context, correction);
    return correction;
  });
}

Ticket Engine::rename_location(const std::string& location, const std::string& name) {
  check_name(name, "name");
  return accept([&](Database& database) { return log_rename(database, location, name); });
}

Ticket Engine::merge_location(const std::string& location, const std::string& into) {
  return accept([&](Database& database) { return log_merge(database, location, into, options_); });
}

Ticket Engine::move_map(const MapMove& move, const std::optional<std::string>& location) {
  return accept([&](Database& database) { return log_map_move(database, move, location, options_); });
}

Ticket Engine::keep_color(const std::string& location, const std::string& map, bool keeps) {
  check_name(location, "the location's name");
  return accept([&](Database& database) {
    if (const auto other = similar_location(database, location))
      fail(Fault::kConflict, "there is no location {}, but there is {}; give that name", quote(location),
           quote(*other));
    const Location known = location_for(database, location, map);
    const LocationId head = known.merged_into.value_or(known.id);
    set_keeps_color(database, head, keeps);
    for (const LocationId id : keeps ? std::vector<LocationId>() : LocationTable(database).family_of(head)) {
      for (const StayId stay : stays_found_in(database, id)) keep_only_masked(database, stay);
    }
    return !keeps;
  });
}

Ticket Engine::order(Job::Kind kind, std::int64_t subject) {
  return accept([&](Database& database) {
    add_job(database, kind, subject);
    return true;
  });
}

void Engine::edit(const std::function<void(Database&)>& change) {
  Store::Transaction transaction(store_);
  change(*transaction);
  transaction.commit();
}

Ticket Engine::accept(const std::function<bool(Database&)>& log) {
  Store::Transaction transaction(store_);
  const bool leaves_work = log(*transaction);
  transaction.commit();
  const std::scoped_lock lock(mutex_);
  if (leaves_work) {
    ++accepted_;
    wake_.notify_all();
  }
  return accepted_;
}

Ticket Engine::accept_command(const std::function<bool(const CommandContext&)>& log) {
  return accept([&](Database& database) {
    const std::shared_lock lock(published_mutex_);
    const LocationTable locations(database);
    return log({database, published_, locations, options_});
  });
}

Engine::Receipt Engine::accept_correction(const std::string& author,
                                          const std::function<std::int64_t(const CommandContext&)>& log) {
  Receipt receipt;
  receipt.ticket = accept_command([&](const CommandContext& context) {
    receipt.correction = log(context);
    sign_correction(context.database, receipt.correction, author);
    return true;
  });
  return receipt;
}

void Engine::when_reflected(Ticket ticket, std::function<void()> then) {
  {
    const std::scoped_lock lock(mutex_);
    if (ticket > reflected_ && fault_.empty()) {
      waiting_.emplace_back(ticket, std::move(then));
      return;
    }
  }
  then();
}

void Engine::wait(Ticket ticket) {
  const auto done = std::make_shared<std::promise<void>>();
  when_reflected(ticket, [done] { done->set_value(); });
  done->get_future().wait();
}

bool Engine::reflects(Ticket ticket) const {
  const std::scoped_lock lock(mutex_);
  return ticket <= reflected_;
}

Ticket Engine::last_ticket() const {
  const std::scoped_lock lock(mutex_);
  return accepted_;
}

Engine::Progress Engine::progress() const {
  // First, since these hand in their results before they leave this count.
  const int beside = clips_->waiting() + (shapes_->is_fitting() ? 1 : 0);
  const std::string clip_fault = clips_->fault();
  const std::scoped_lock lock(mutex_);
  return {accepted_ - reflected_ + beside, reflected_, fault_.empty() ? clip_fault : fault_};
}

void Engine::work() {
  work_in_background();
  tbb::task_arena arena(options_.threads == 0 ? tbb::task_arena::automatic : options_.threads);
  while (true) {
    std::unique_lock lock(mutex_);
    if (!fault_.empty()) wake_.wait_for(lock, kRetryAfter, [&] { return stopping_.load(); });
    wake_.wait(lock, [&] { return stopping_ || accepted_ > reflected_ || !tidy_; });
    const Ticket ticket = accepted_;
    lock.unlock();

    std::string fault;
    try {
      if (!stopping_) arena.execute([&] { catch_up(); });
    } catch (const std::exception& error) {
      spdlog::error("processing has paused and will be tried again: {}", error.what());
      fault = error.what();
      working_.reset();
    }
    if (stopping_) return;
    finish_round(ticket, fault);
  }
}

void Engine::catch_up() {
  advance();
  while (const auto job = next_job(*Store::Snapshot(store_))) {
    if (stopping_) return;
    do_job(*job);
  }
  prune(store_, options_);
  tidy_ = true;
}

// The pipeline.
void Engine::advance() {
  const SweepNumber last = last_sweep_number(*Store::Snapshot(store_));
  while (auto sweep = next_to_detect(*Store::Snapshot(store_), last)) {
    if (stopping_) return;
    const CrashGuard::CrashMarker marker(guard_, sweep->number, CrashGuard::Step::kDetection);
    detection_.run(std::move(*sweep));
  }
  try {
    track();
  } catch (const DamagedCheckpoint& error) {
    spdlog::error("{}, so the belief is rebuilt from the log", error.what());
    edit(rebuild_beliefs);
    working_.reset();
    track();
  }
  if (!stopping_ && rebuilding_until(*Store::Snapshot(store_))) edit(finish_rebuilding);
}

void Engine::track() {
  const bool reloaded = !working_;
  if (reloaded) working_ = load_belief(*Store::Snapshot(store_));
  const BeliefChange change = replay(store_, *working_, location_cache_, options_, guard_, stopping_);
  if (stopping_) return;
  const std::scoped_lock lock(published_mutex_);
  if (reloaded) {
    published_ = *working_;
  } else {
    published_.apply(change);
  }
}

// A job takes two turns, each of which is committed by itself.
void Engine::do_job(const Job& job) {
  edit([&](Database& database) {
    (job.snapshot ? finish_job : begin_job)({database, published_, LocationTable(database), options_}, job);
  });
  if (job.snapshot) return store_.empty_log();
  working_.reset();
  advance();
}

void Engine::finish_round(Ticket ticket, const std::string& fault) {
  std::vector<std::function<void()>> due;
  {
    const std::scoped_lock lock(mutex_);
    fault_ = fault;
    if (fault.empty()) reflected_ = ticket;
    std::erase_if(waiting_, [&](auto& waiter) {
      if (waiter.first > reflected_ && fault.empty()) return false;
      due.push_back(std::move(waiter.second));
      return true;
    });
  }
  for (const auto& then : due) then();
}

}  // namespace lastseen
