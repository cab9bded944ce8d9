#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/known_object.h"
#include "core/observation.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// Registered meshes, and the stays that fit them.

struct KnownSummary {
  std::string name;
  std::string digest;
  Point size = Point::Zero();
  int triangles = 0;
  int pictures = 0;
};

/// Returns whether anything changed.
bool save_known_object(Database& database, const KnownObject& object, const std::string& digest);
void remove_known_object(Database& database, std::string_view name);
std::optional<KnownObject> find_known_object(Database& database, std::string_view name);
/// By name.
std::vector<KnownSummary> known_summaries(Database& database);
/// Throws, with the likely spelling, if there is none of that name.
KnownSummary known_summary(Database& database, std::string_view name, Fault if_missing = Fault::kNotFound);
/// It grows with each change to the registered objects.
std::int64_t registry_version(Database& database);

struct Fit {
  std::string model;  ///< Empty if none fits.
  Pose local_from_model = Pose::Identity();
};

/// `registry` is the version that was tried, or nothing for a pose that a clip gave. The model becomes the stay's
/// label.
void save_fit(Database& database, StayId stay, std::optional<std::int64_t> registry, const Fit& fit);
void move_fit(Database& database, StayId stay, const Pose& by);
/// Nothing if no model fits.
std::optional<Fit> find_fit(Database& database, StayId stay);
bool is_fit_older(Database& database, StayId stay, std::int64_t registry);
/// The newest stays that were tried against other models than today's.
std::vector<StayId> stays_to_fit(Database& database, int limit);

}  // namespace lastseen
