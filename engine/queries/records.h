#pragma once

#include "engine/common/horizon.h"
#include "engine/common/rebinding.h"
#include "engine/common/tokens.h"
#include "storage/admin/kinds.h"
#include "storage/admin/rules.h"
#include "storage/admin/webhooks.h"
#include "storage/derived/events.h"
#include "storage/derived/shapes.h"
#include "storage/derived/specimens.h"
#include "storage/log/clips.h"
#include "storage/log/corrections.h"
#include "storage/log/floor_plans.h"
#include "storage/log/known_objects.h"
#include "storage/log/locations.h"
#include "storage/maintenance/retention.h"
#include "storage/store.h"

namespace lastseen {

/// What is stored, as it was at the first look-up. Each is the function of that name in `storage` or `engine/common`.
class Records {
 public:
  explicit Records(Store& store) : store_(store), snapshot_(store) {}

  // Only for use inside the engine.
  Database& database() const { return *snapshot_; }
  Store& store() const { return store_; }

  // Sweeps and their detections.
  auto find_sweep(SweepNumber number) const { return lastseen::find_sweep(database(), number); }
  auto get_sweep(SweepNumber number) const { return lastseen::get_sweep(database(), number); }
  auto list_sweeps(const SweepFilter& filter, const std::optional<LogPosition>& before, int limit) const {
    return lastseen::list_sweeps(database(), filter, before, limit);
  }
  auto latest_by_robot() const { return lastseen::latest_by_robot(database()); }
  auto neighbour_with_images(const SweepRecord& sweep, bool after) const {
    return lastseen::neighbour_with_images(database(), sweep, after);
  }
  auto detections_in(SweepNumber sweep) const { return reported_detections(database(), sweep); }
  auto count_detections(SweepNumber sweep) const { return lastseen::count_detections(database(), sweep); }
  auto find_detection(SweepNumber sweep, StayId stay) const {
    return lastseen::find_detection(database(), sweep, stay);
  }
  auto resolve_detection(std::string_view id) const { return lastseen::resolve_detection(database(), id); }
  auto finding_of(StayId stay) const { return lastseen::finding_of(database(), stay); }
  auto find_picture(StayId stay) const { return lastseen::find_picture(database(), stay); }
  auto has_picture(StayId stay) const { return lastseen::has_picture(database(), stay); }
  auto clip_record(SweepNumber sweep) const { return lastseen::clip_record(database(), sweep); }

  // Shapes and maps.
  auto known_summaries() const { return lastseen::known_summaries(database()); }
  auto known_summary(std::string_view name) const { return lastseen::known_summary(database(), name); }
  auto find_fit(StayId stay) const { return lastseen::find_fit(database(), stay); }
  auto find_shape(ObjectId object) const { return lastseen::find_shape(database(), object); }
  auto all_kinds() const { return lastseen::all_kinds(database()); }
  auto map_moves() const { return lastseen::map_moves(database()); }
  auto floor_plans() const { return lastseen::floor_plans(database()); }
  auto find_floor_plan(std::string_view map) const { return lastseen::find_floor_plan(database(), map); }
  auto floor_plan_picture(std::string_view map) const { return lastseen::floor_plan_picture(database(), map); }

  // Corrections and events.
  auto find_correction(std::int64_t id) const { return lastseen::find_correction(database(), id); }
  auto rows_written() const { return store().rows_written(); }
  auto list_corrections(std::int64_t before, int limit) const {
    return lastseen::list_corrections(database(), before, limit);
  }
  auto list_events(const EventFilter& filter, std::int64_t after, int limit) const {
    return lastseen::list_events(database(), filter, after, limit);
  }
  auto last_event_id() const { return lastseen::last_event_id(database()); }

  // Running the daemon.
  auto list_tokens() const { return lastseen::list_tokens(database()); }
  auto has_had_tokens() const { return lastseen::has_had_tokens(database()); }
  auto token_with_secret(std::string_view secret) const { return lastseen::token_with_secret(database(), secret); }
  auto all_rules() const { return lastseen::all_rules(database()); }
  auto all_webhooks() const { return lastseen::all_webhooks(database()); }
  auto next_event_for(const Webhook& webhook, std::int64_t after) const {
    return lastseen::next_event_for(database(), webhook, after);
  }
  auto count_all_sweeps() const { return lastseen::count_all_sweeps(database()); }
  auto count_sweeps(SweepState state) const { return lastseen::count_sweeps(database(), state); }
  auto count_described_otherwise(const std::string& descriptor) const {
    return lastseen::count_described_otherwise(database(), descriptor);
  }
  auto oldest_sweep_time() const { return lastseen::oldest_sweep_time(database()); }
  auto newest_sweep_time() const { return lastseen::newest_sweep_time(database()); }
  auto rebuilding_until() const { return lastseen::rebuilding_until(database()); }
  auto image_bytes() const { return lastseen::image_bytes(database()); }
  std::uintmax_t database_bytes() const { return fs::file_size(store_.folder() / Store::kDatabaseName); }
  std::uintmax_t free_bytes() const { return fs::space(store_.folder()).available; }

 protected:
  void renew() { snapshot_.renew(); }

 private:
  Store& store_;
  Store::Snapshot snapshot_;
};

}  // namespace lastseen
