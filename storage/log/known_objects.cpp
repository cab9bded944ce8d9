#include "storage/log/known_objects.h"

#include "core/text.h"
#include "storage/codec/records.h"
#include "storage/sqlite/meta.h"

namespace lastseen {
namespace {

constexpr std::string_view kRegistryKey = "registry";

void advance_registry(Database& database) { set_meta_number(database, kRegistryKey, registry_version(database) + 1); }

}  // namespace

bool save_known_object(Database& database, const KnownObject& object, const std::string& digest) {
  if (database.one<std::string>("SELECT digest FROM known_objects WHERE name = ?", object.name) == digest) return false;
  database.run("REPLACE INTO known_objects VALUES (?, ?, ?, ?, ?)", object.name, digest,
               encode(Point(object.mesh.bounds().sizes()), static_cast<int>(object.mesh.triangles.size()),
                      static_cast<int>(object.pictures.size())),
               encode(object.mesh), encode(object.pictures));
  advance_registry(database);
  return true;
}

void remove_known_object(Database& database, std::string_view name) {
  database.run("DELETE FROM known_objects WHERE name = ?", name);
  advance_registry(database);
}

std::optional<KnownObject> find_known_object(Database& database, std::string_view name) {
  Blob mesh;
  Blob pictures;
  if (!Query(database, "SELECT mesh, pictures FROM known_objects WHERE name = ?", name).next(mesh, pictures))
    return std::nullopt;
  KnownObject object{std::string(name)};
  decode(std::move(mesh), object.mesh);
  decode(std::move(pictures), object.pictures);
  return object;
}

std::vector<KnownSummary> known_summaries(Database& database) {
  Query query(database, "SELECT name, digest, summary FROM known_objects ORDER BY name");
  std::vector<KnownSummary> summaries;
  Blob blob;
  for (KnownSummary each; query.next(each.name, each.digest, blob);) {
    decode(blob, each.size, each.triangles, each.pictures);
    summaries.push_back(each);
  }
  return summaries;
}

KnownSummary known_summary(Database& database, std::string_view name, Fault if_missing) {
  std::vector<std::string> names;
  for (const KnownSummary& each : known_summaries(database)) {
    if (each.name == name) return each;
    names.push_back(each.name);
  }
  fail(if_missing, "no model {} has been registered{}", quote(name), suggestion(name, names));
}

std::int64_t registry_version(Database& database) { return meta_number(database, kRegistryKey).value_or(0); }

void save_fit(Database& database, StayId stay, std::optional<std::int64_t> registry, const Fit& fit) {
  database.run("REPLACE INTO fits SELECT id, ?, ?, ? FROM stays WHERE id = ?", registry, fit.model,
               fit.model.empty() ? std::nullopt : std::optional(encode(fit.local_from_model)), stay);
  database.run("UPDATE stays SET label = ?1 WHERE id = ?2 AND label != ?1", fit.model, stay);
}

void move_fit(Database& database, StayId stay, const Pose& by) {
  if (const auto fit = find_fit(database, stay))
    database.run("UPDATE fits SET pose = ? WHERE stay = ?", encode(Pose(by * fit->local_from_model)), stay);
}

std::optional<Fit> find_fit(Database& database, StayId stay) {
  Fit fit;
  Blob pose;
  if (!Query(database, "SELECT model, pose FROM fits WHERE stay = ? AND model != ''", stay).next(fit.model, pose))
    return std::nullopt;
  decode(std::move(pose), fit.local_from_model);
  return fit;
}

bool is_fit_older(Database& database, StayId stay, std::int64_t registry) {
  return database.one<int>("SELECT 1 FROM fits WHERE stay = ? AND registry < ?", stay, registry).has_value();
}

std::vector<StayId> stays_to_fit(Database& database, int limit) {
  return database.all<StayId>("SELECT stay FROM fits WHERE registry < ? ORDER BY registry DESC, stay DESC LIMIT ?",
                              registry_version(database), limit);
}

}  // namespace lastseen
