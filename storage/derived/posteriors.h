#pragma once

#include "storage/sqlite/database.h"
#include "tracker/queries/answer.h"

namespace lastseen {

// Plain rows that repeat what the belief says, for the views of migrations/views.cpp. Nothing is derived from them.

struct PosteriorRecord {
  ObjectId object = 0;
  std::int64_t group = 0;
  ObjectId survivor = 0;  ///< Itself, unless it was merged.
  bool listed = false;    ///< No correction hides it.
  std::string tag;
  std::string marker;
  std::string title;  ///< For when it has no name.
  std::string label;
  std::string color;
  double existence = 0;
  Time as_of;
  std::optional<Answer> answer;  ///< Only for an object that is listed, and likely to be real.
};

void save_posterior(Database& database, const PosteriorRecord& record);
void remove_posteriors_of_group(Database& database, std::int64_t group);
/// Those whose stored chance of being there is 2% or more.
std::vector<ObjectId> objects_that_may_be_in(Database& database, LocationId location);

/// Notes that the belief has changed in a way that the rows do not follow yet, so that all must be written again.
void mark_posteriors_stale(Database& database);
bool are_posteriors_stale(Database& database);
/// Before all are written again.
void clear_posteriors(Database& database);

/// Counts the beliefs that have been published.
std::int64_t belief_version(Database& database);
void set_belief_version(Database& database, std::int64_t version);

void save_placement(Database& database, LocationId location, const std::string& map, const Pose& map_from_local);

}  // namespace lastseen
