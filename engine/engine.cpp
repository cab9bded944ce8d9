#include "engine/engine.h"

#include <spdlog/spdlog.h>

#include <future>

#include "engine/common/descriptions.h"
#include "engine/common/horizon.h"
#include "engine/common/tokens.h"
#include "engine/corrections/kinds.h"
#include "engine/corrections/pose_replacement.h"
#include "engine/corrections/rulings.h"
#include "engine/corrections/undo.h"
#include "engine/ingest/retrying.h"
#include "engine/locations/location_changes.h"
#include "engine/maintenance/retiming.h"
#include "engine/maintenance/rules.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "storage/derived/detections.h"
#include "storage/log/corrections.h"
#include "storage/log/floor_plans.h"

namespace lastseen {
Engine::Engine(const fs::path& folder, EngineOptions options)
    : options_(std::move(options)),
      zone_(options_.tracker.time_zone),
      describer_(load_describer(options_.models)),
      recognizer_(load_recognizer(options_.models)),
      store_(folder),
      guard_(folder / "in-hand") {
  set_network_threads(options_.threads);
  if (const std::string name = detector_name(options_.models); !name.empty())
    spdlog::info("clips without detections go through {}", name);
  Store::Transaction transaction(store_);
  Database& database = *transaction;
  log_settings(database, options_);
  settle_descriptor(database, describer_.descriptor());
  stays_ = last_stay_id(database);
  request_surveys(database, recognizer_ != nullptr);
  pipeline_.recover(database);
  const bool has_work = last_replay_id(database) != 0 || next_job(database) || rebuilding_until(database);
  accepted_ = std::max<Ticket>(count_sweeps(database, SweepState::kQueued), has_work ? 1 : 0);
  const bool has_stays_to_fit = !stays_to_fit(database, 1).empty();
  transaction.commit();
  for (CrashGuard* guard : {&guard_, &surveyor_.guard()}) {
    if (guard->culprit()) guard->acquit();
  }
  std::unique_lock lock(mutex_);
  worker_.emplace(
      WorkerOptions{.what = "processing", .threads = options_.threads},
      [this](const std::stop_token& stop) {
        const Ticket ticket = last_ticket();
        const bool complete = pipeline_.catch_up(stop);
        if (!stop.stop_requested()) finish_round(ticket, complete, "");
        return false;
      },
      [this](const std::string& fault) { finish_round(0, false, fault); });
  lock.unlock();
  const Write write = [this](const auto& log) { accept(log); };
  redescriber_.emplace(store_, describer_, write);
  clips_.emplace(store_, guard_, options_, stays_, write);
  shapes_.emplace(sources_, fitters_, write, [this] {
    const Ticket ticket = last_ticket();
    return clips_->waiting() == 0 && reflects(ticket) ? std::optional(ticket) : std::nullopt;
  });
  if (has_stays_to_fit) shapes_->when_fitted([] {});
}

Engine::~Engine() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
}

void Engine::wake_pipeline() {
  const std::scoped_lock lock(mutex_);
  if (!stopping_ && worker_) worker_->wake();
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
  store_.write([&](Database& database) {
    log_sweep(database, store_, std::string(kClipPrefix) + id, upload, stays_, options_);
  });
  clips_->look();
}

void Engine::when_clip_reflected(const std::string& id, const std::function<void()>& then) {
  const auto sweep = find_sweep(*Store::Snapshot(store_), std::string(kClipPrefix) + id);
  clips_->when_done(sweep ? sweep->number : 0, [this, then] { when_reflected(last_ticket(), then); });
}

KindRecord Engine::put_kind(const std::string& name, std::optional<std::string_view> photo) {
  check_teachable(describer_, name, photo.has_value());
  const auto picture =
      photo ? std::optional(packed({subject_of_photo(*photo, options_.limits)}).front()) : std::nullopt;
  KindRecord kind;
  store_.write([&](Database& database) { kind = add_to_kind(database, name, picture); });
  return kind;
}

KindRecord Engine::remove_kind(const std::string& name) {
  KindRecord kind;
  store_.write([&](Database& database) { kind = withdraw_kind(database, name); });
  return kind;
}

std::vector<std::string> Engine::set_attributes(const std::vector<AttributeChange>& changes) {
  std::vector<std::string> waiting;
  accept_command([&](const CommandContext& context) {
    waiting = change_attributes(context, changes);
    return false;
  });
  return waiting;
}

void Engine::put_known_object(const KnownUpload& upload) {
  store_.write([&](Database& database) { save_known_object(database, upload.object, upload.digest); });
  shapes_->when_fitted([] {});
}

void Engine::remove_known_object(const std::string& name) {
  store_.write(
      [&](Database& database) { lastseen::remove_known_object(database, known_summary(database, name).name); });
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

Ticket Engine::retry_sweep(const std::string& id) {
  const SweepNumber number = ask().sweep(id).number;
  const Ticket ticket = accept([&](Database& database) {
    if (const auto sweep = find_sweep(database, number)) retry(database, *sweep, options_);
    return true;
  });
  clips_->look();
  return ticket;
}

Ticket Engine::retime_sweeps(const std::map<std::string, Time>& times) {
  return accept([&](Database& database) {
    for (const auto& [id, time] : times) {
      const SweepRecord sweep = ask().sweep(id);
      check_retiming(sweep, time, sealed_before(database, options_));
      add_job(database, Job::kRetimeSweep, sweep.number, time);
    }
    return true;
  });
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

Ticket Engine::undo_outline(const std::string& location) {
  return accept([&](Database& database) { return log_outline_undone(database, location, options_); });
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
  const Ticket ticket = accept([&](Database& database) {
    add_job(database, kind, subject);
    if (kind == Job::kRebuild) retry_failed(database, options_);
    return true;
  });
  clips_->look();
  return ticket;
}

void Engine::when_erased(Ticket ticket, const std::function<void(bool)>& then) {
  when_reflected(ticket, [this, ticket, then] {
    reflects(ticket) ? housekeeper_.when_wiped([then] { then(true); }) : then(false);
  });
}

std::string Engine::add_token(const TokenRecord& token) {
  std::string secret;
  store_.write([&](Database& database) { secret = issue_token(database, token); });
  return secret;
}

TokenRecord Engine::revoke_token(const std::string& name) {
  TokenRecord token;
  store_.write([&](Database& database) { token = withdraw_token(database, name, false); });
  return token;
}

Rule Engine::put_rule(Rule rule) {
  store_.write([&](Database& database) {
    // An alert that is out still gets its all-clear.
    for (const Rule& old : all_rules(database)) {
      if (old.name == rule.name) rule.firing_since = old.firing_since;
    }
    save_rule(database, rule);
  });
  return rule;
}

void Engine::remove_rule(const std::string& name) {
  store_.write([&](Database& database) { lastseen::remove_rule(database, name); });
}

Webhook Engine::put_webhook(Webhook webhook) {
  store_.write([&](Database& database) {
    const std::vector<Webhook> known = all_webhooks(database);
    const auto old = std::ranges::find(known, webhook.name, &Webhook::name);
    webhook.delivered = old != known.end() ? old->delivered : last_event_id(database);
    save_webhook(database, webhook);
  });
  return webhook;
}

void Engine::remove_webhook(const std::string& name) {
  store_.write([&](Database& database) { lastseen::remove_webhook(database, name); });
}

void Engine::note_delivery(const Webhook& webhook) {
  store_.write([&](Database& database) { lastseen::note_delivery(database, webhook); });
}

void Engine::keep_watch(Time at) { check_rules(sources_, at); }

Ticket Engine::accept(const std::function<bool(Database&)>& log) {
  Store::Transaction transaction(store_);
  const bool leaves_work = log(*transaction);
  transaction.commit();
  const std::scoped_lock lock(mutex_);
  if (leaves_work) {
    ++accepted_;
    if (worker_) worker_->wake();
  }
  return accepted_;
}

Ticket Engine::accept_command(const std::function<bool(const CommandContext&)>& log) {
  return accept([&](Database& database) {
    const LocationTable locations(database);
    return log({database, *publisher_.belief_for(database), locations, options_});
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

void Engine::when_reflected(Ticket ticket, std::function<void()> then, const std::string& sweep) {
  {
    const std::scoped_lock lock(mutex_);
    if (ticket > reflected_ && fault_.empty()) {
      waiting_.push_back({ticket, std::move(then), sweep});
      if (!sweep.empty() && ticket <= passed_ && worker_) worker_->wake();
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
  const std::string disk_fault = housekeeper_.fault();
  const std::string other_fault = disk_fault.empty() ? clips_->fault() : disk_fault;
  const bool wiping = housekeeper_.is_wiping();
  const std::scoped_lock lock(mutex_);
  return {accepted_ - reflected_ + beside, reflected_, fault_.empty() ? other_fault : fault_, wiping};
}

void Engine::finish_round(Ticket ticket, bool complete, const std::string& fault) {
  const auto is_through = [&](const std::string& id) {
    return !id.empty() &&
           find_sweep(*Store::Snapshot(store_), id).value_or(SweepRecord()).state() != SweepState::kQueued;
  };
  std::vector<std::function<void()>> due;
  {
    const std::scoped_lock lock(mutex_);
    fault_ = fault;
    if (fault.empty()) passed_ = ticket;
    if (complete) reflected_ = ticket;
    std::erase_if(waiting_, [&](Waiter& waiter) {
      if (fault.empty() && waiter.ticket > reflected_ && !(waiter.ticket <= passed_ && is_through(waiter.sweep)))
        return false;
      due.push_back(std::move(waiter.then));
      return true;
    });
  }
  for (const auto& then : due) then();
}

}  // namespace lastseen
