#include "storage/derived/shapes.h"

#include "storage/codec/records.h"
#include "storage/log/sweeps.h"
#include "storage/sqlite/sql.h"

namespace lastseen {

void add_unviewed(Database& database, SweepNumber sweep, StayId stay) {
  database.run("REPLACE INTO unviewed VALUES (?, ?)", sweep, stay);
}

std::optional<SweepNumber> next_unviewed_sweep(Database& database) {
  return database.one<SweepNumber>("SELECT min(sweep) FROM unviewed");
}

std::vector<SweepNumber> sweeps_unviewed_for(Database& database, StayId stay, int limit) {
  return database.all<SweepNumber>("SELECT sweep FROM unviewed WHERE stay = ? ORDER BY sweep LIMIT ?", stay, limit);
}

std::vector<StayId> unviewed_in(Database& database, SweepNumber sweep) {
  return database.all<StayId>("SELECT stay FROM unviewed WHERE sweep = ?", sweep);
}

bool remove_unviewed(Database& database, SweepNumber sweep, StayId stay) {
  return !database.all<StayId>("DELETE FROM unviewed WHERE sweep = ? AND stay = ? RETURNING stay", sweep, stay).empty();
}

bool offer_view(Database& database, SweepNumber sweep, const TakenView& taken) {
  constexpr double kClearlyMore = 1.2;
  const auto pixels =
      database.one<int>("SELECT pixels FROM shape_views WHERE stay = ? AND side = ?", taken.stay, taken.side);
  if (taken.pixels <= kClearlyMore * pixels.value_or(0)) return false;
  database.run("REPLACE INTO shape_views VALUES (NULL, ?, ?, ?, ?, ?)", taken.stay, taken.side, sweep, taken.pixels,
               encode(taken.view));
  return true;
}

void withdraw_views(Database& database, SweepNumber sweep, Time since) {
  database.run(sql(R"sql(
    REPLACE INTO unviewed SELECT sweep, stay FROM detections CROSS JOIN sweeps ON number = sweep
    WHERE stay IN (SELECT stay FROM shape_views WHERE sweep = ?) AND time >= ? AND images != {})sql",
                   Images::kPruned),
               sweep, since);
  for (const char* table : {"shape_views", "unviewed"})
    database.run(fmt::format("DELETE FROM {} WHERE sweep = ?", table), sweep);
}

std::vector<std::int64_t> view_ids_of(Database& database, StayId stay) {
  return database.all<std::int64_t>("SELECT id FROM shape_views WHERE stay = ? ORDER BY side", stay);
}

std::vector<ShapeView> shape_views_of(Database& database, StayId stay) {
  std::vector<ShapeView> views;
  for (Blob& blob : database.all<Blob>("SELECT view FROM shape_views WHERE stay = ? ORDER BY side", stay))
    decode(std::move(blob), views.emplace_back());
  return views;
}

void save_shape(Database& database, ObjectId object, const StoredShape& stored) {
  database.run("REPLACE INTO shapes VALUES (?, ?, ?, ?)", object, stored.stay, stored.made_from,
               encode(stored.shape, stored.stay_from_shape, stored.stays, stored.views, stored.prior));
}

std::optional<StoredShape> find_shape(Database& database, ObjectId object) {
  StoredShape stored;
  Blob blob;
  if (!Query(database, "SELECT stay, made_from, shape FROM shapes WHERE object = ?", object)
           .next(stored.stay, stored.made_from, blob))
    return std::nullopt;
  decode(std::move(blob), stored.shape, stored.stay_from_shape, stored.stays, stored.views, stored.prior);
  return stored;
}

std::string shape_made_from(Database& database, ObjectId object) {
  return database.one<std::string>("SELECT made_from FROM shapes WHERE object = ?", object).value_or("");
}

void remove_shape(Database& database, ObjectId object) { database.run("DELETE FROM shapes WHERE object = ?", object); }

void remove_all_shapes(Database& database) { database.run("DELETE FROM shapes"); }

}  // namespace lastseen
