#pragma once

#include "core/embedding.h"
#include "core/observation.h"
#include "core/specimen.h"
#include "storage/log/sweeps.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// What a camera saw of each stay, and what models make of it.

/// A cutout as it is stored.
struct PackedView {
  std::string jpeg;
  std::vector<std::uint32_t> runs;  ///< Of its mask in reading order: pixels off the thing, on it, off it, and so on.

  void serialize(auto& archive) { archive(jpeg, runs); }
};

void add_specimen(Database& database, StayId stay, const Specimen& specimen, const std::string& picture,
                  const std::vector<PackedView>& views);
/// Without its pictures. Nothing for a supplied detection.
std::optional<Specimen> find_specimen(Database& database, StayId stay);
/// A JPEG.
std::optional<std::string> find_picture(Database& database, StayId stay);
bool has_picture(Database& database, StayId stay);
std::vector<PackedView> views_of(Database& database, StayId stay);

/// Replaces a stay's picture with its best cutout. One that may be of a person loses all its pictures.
void keep_only_masked(Database& database, StayId stay);
/// The stays that were found in a location.
std::vector<StayId> stays_found_in(Database& database, LocationId location);

/// In place of those of any other descriptor.
void save_description(Database& database, StayId stay, const std::string& descriptor, const Embedding& embedding,
                      const Labels& labels);
/// Nothing if the stay has that of another descriptor.
std::optional<Embedding> find_embedding(Database& database, StayId stay, const std::string& descriptor);
/// The newest stays that another descriptor described.
std::vector<StayId> described_otherwise(Database& database, const std::string& descriptor, int limit);
std::int64_t count_described_otherwise(Database& database, const std::string& descriptor);

/// Each description that is saved has a greater version than all before it.
std::int64_t last_description_version(Database& database);
std::vector<StayId> described_since(Database& database, std::int64_t version);

/// The latest stays that the tracker meets in sweeps of images up to and with `last`, sweep by sweep, in an order that
/// does not depend on that of uploads. Those that were revealed after `as_of` are left out.
std::vector<std::vector<StayId>> latest_stays(Database& database, const LogPosition& last, Time as_of, int limit);

}  // namespace lastseen
