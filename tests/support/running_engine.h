#pragma once

#include <spdlog/spdlog.h>

#include "engine/engine.h"
#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

inline Json seen(double x, double y, double look) {
  return {{"position", {x, y, 0.5}}, {"feature", {look, -look, 1, 2}}};
}

/// An engine on a scratch folder.
class RunningEngine {
 public:
  explicit RunningEngine(EngineOptions given = {}) : options(std::move(given)) {
    spdlog::set_level(spdlog::level::off);
    restart();
  }

  void restart() {
    engine_.reset();
    engine_.emplace(folder.path(), options);
  }
  Engine* operator->() { return &*engine_; }
  Queries ask(std::optional<Time> as_of = std::nullopt) { return engine_->ask(as_of); }

  /// Changes the database behind the engine's back.
  void edit(const std::function<void(Database&)>& change) const {
    Database database(folder.path() / Store::kDatabaseName, Database::kWrite);
    database.script("BEGIN IMMEDIATE");
    change(database);
    database.script("COMMIT");
  }

  /// Sweeps are known by their hour.
  static std::string id_of(double hours) { return fmt::format("at {}", hours); }

  Ticket send_list(double hours, const std::string& location, const std::vector<Json>& detections) {
    const Json body{
        {"location", location}, {"time", format_time(hour(hours))}, {"feature_std", 1}, {"detections", detections}};
    return engine_->put_sweep(id_of(hours), read_detection_upload(body.dump(), options.limits));
  }
  void list(double hours, const std::string& location, const std::vector<Json>& detections) {
    engine_->wait(send_list(hours, location, detections));
  }

  void send(double hours, const std::string& location, const sim::SimulatedSweep& sweep) {
    File archive = File::temporary(engine_->scratch());
    sweep.write(archive, {.location = location, .time = hour(hours)});
    engine_->wait(engine_->put_sweep(id_of(hours), read_upload(archive, engine_->scratch(), options.limits)));
  }
  void images(double hours, int room, const sim::Bodies& things, const sim::Rig& rig = table_rig()) {
    send(hours, sim::room_name(room), take_sweep(room, things, rig, static_cast<std::int64_t>(hours * 10)));
  }

  std::vector<DetectionRecord> detections(double hours) {
    const Queries queries = ask();
    return detections_in(queries.database(), queries.sweep(id_of(hours)).number);
  }
  std::string detection_id(double hours, int index) {
    const DetectionRecord record = detections(hours).at(index);
    return detection_id_text({record.sweep, record.detection.stay});
  }
  std::int64_t settled(const Engine::Receipt& receipt) {
    engine_->wait(receipt.ticket);
    return receipt.correction;
  }
  std::int64_t name(const std::string& name, double hours, int index = 0, bool same = false) {
    return settled(engine_->name_detection({name, detection_id(hours, index), same}));
  }
  std::int64_t correct(const CorrectionRequest& request) { return settled(engine_->correct(request)); }
  void discard(double hours) { engine_->wait(engine_->discard_sweep(id_of(hours))); }
  void accept(double hours) { engine_->wait(engine_->accept_sweep(id_of(hours))); }
  void undo(std::int64_t correction) { settled(engine_->undo(correction)); }

  std::map<std::string, double> chances(const std::string& name, double hours,
                                        std::optional<Time> as_of = std::nullopt) {
    Queries queries = ask(as_of);
    std::map<std::string, double> result;
    for (const auto& [location, chance] : queries.where(queries.object(name), hour(hours)).locations)
      result[queries.locations().at(location).name] = chance;
    return result;
  }

  std::vector<EventKind> events(const std::string& name) {
    const Queries queries = ask();
    std::vector<EventKind> kinds;
    for (const Event& event : list_events(queries.database(), {.object = queries.object(name).id}, 0, 1000))
      kinds.push_back(event.kind);
    return kinds;
  }

  ScratchFolder folder;
  EngineOptions options;

 private:
  std::optional<Engine> engine_;
};

}  // namespace lastseen::test
