#include "engine/engine.h"

#include <spdlog/spdlog.h>
#include <tbb/task_arena.h>

#include <future>

#include "engine/describing.h"
#include "engine/holding.h"
#include "engine/location_changes.h"
#include "engine/replay.h"
#include "engine/undo.h"
#include "formats/image_header.h"
#include "formats/images.h"
#include "storage/beliefs.h"
#include "storage/detections.h"
#include "storage/floor_plans.h"

namespace lastseen {
namespace {

constexpr std::chrono::seconds kRetryAfter(5);

}  // namespace

Engine::Engine(const fs::path& folder, EngineOptions options)
    : options_(std::move(options)),
      describer_(load_describer(options_.models)),
      store_(folder),
      detection_(store_, atlases_, stays_, describer_, options_) {
  Store::Transaction transaction(store_);
  Database& database = *transaction;
  log_settings(database, options_);
  settle_descriptor(database, describer_.descriptor());
  stays_ = last_stay_id(database);
  accepted_ = std::max<Ticket>(count_sweeps(database, SweepState::kQueued), last_replay_id(database) != 0 ? 1 : 0);
  working_ = published_ = load_belief(database);
  transaction.commit();
  redescriber_.emplace(store_, describer_, [this](const auto& write) { accept(write); });
  worker_ = std::thread([this] { work(); });
}

Engine::~Engine() {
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
  if (upload.pack) upload.pack->sync();  // The slow part, while the database is still free.
  return accept([&](Database& database) { return log_sweep(database, store_, id, upload, stays_, options_); });
}

Ticket Engine::accept_sweep(const std::string& id, bool as_baseline) {
  return accept([&](Database& database) { return log_acceptance(database, id, as_baseline, options_); });
}

Ticket Engine::discard_sweep(const std::string& id) {
  return accept([&](Database& database) { return log_discarding(database, id, options_); });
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

Engine::Receipt Engine::name_detection(const NameRequest& request) {
  return accept_correction([&](const Desk& desk) { return log_name(desk, request); });
}

Engine::Receipt Engine::point_at(const PointRequest& request) {
  return accept_correction([&](const Desk& desk) { return log_pointing(desk, request); });
}

Engine::Receipt Engine::correct(const CorrectionRequest& request) {
  return accept_correction([&](const Desk& desk) { return log_correction(desk, request); });
}

Engine::Receipt Engine::undo(std::int64_t correction) {
  return accept_correction([&](const Desk& desk) {
    log_undo(desk, correction);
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

Engine::Receipt Engine::accept_correction(const std::function<std::int64_t(const Desk&)>& log) {
  Receipt receipt;
  receipt.ticket = accept([&](Database& database) {
    const std::shared_lock lock(published_mutex_);
    const Atlas atlas(database);
    receipt.correction = log({database, published_, atlas, options_});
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

Engine::Progress Engine::progress() const {
  const std::scoped_lock lock(mutex_);
  return {accepted_ - reflected_, fault_};
}

void Engine::work() {
  tbb::task_arena arena(options_.threads == 0 ? tbb::task_arena::automatic : options_.threads);
  while (true) {
    std::unique_lock lock(mutex_);
    if (!fault_.empty()) wake_.wait_for(lock, kRetryAfter, [&] { return stopping_.load(); });
    wake_.wait(lock, [&] { return stopping_ || accepted_ > reflected_; });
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

// The pipeline.
void Engine::catch_up() {
  const SweepNumber last = last_sweep_number(*Store::Snapshot(store_));
  while (auto sweep = next_to_detect(*Store::Snapshot(store_), last)) {
    if (stopping_) return;
    detection_.run(std::move(*sweep));
  }

  const bool reloaded = !working_;
  if (reloaded) working_ = load_belief(*Store::Snapshot(store_));
  const BeliefChange change = replay(store_, *working_, atlases_, options_, stopping_);

  const std::scoped_lock lock(published_mutex_);
  if (reloaded) {
    published_ = *working_;
  } else {
    published_.apply(change);
  }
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
