#pragma once

#include "storage/log/sweeps.h"

namespace lastseen {

/// What an erasure may take away, noted before it begins.
struct ErasureSnapshot {
  std::vector<std::string> tags;
  /// The objects that it touches, each with a stay of its own that remains, or 0.
  std::vector<std::pair<ObjectId, StayId>> objects;
};

/// Work that an operator asked for, which the worker does once it has caught up.
struct Job {
  /// The values are stored.
  enum Kind { kRebuild = 0, kEraseSweep = 1, kEraseObject = 2, kEraseLocation = 3, kRetimeSweep = 4 };

  Kind kind = kRebuild;
  std::int64_t subject = 0;
  SweepNumber last_sweep = 0;  ///< When it was asked for.
  std::int64_t id = 0;
  Time time;                                ///< That a sweep is to have.
  std::optional<ErasureSnapshot> snapshot;  ///< Once it has begun.
};

void add_job(Database& database, Job::Kind kind, std::int64_t subject, Time time = {});
std::optional<Job> next_job(Database& database);
void mark_begun(Database& database, const Job& job, const ErasureSnapshot& snapshot);
void remove_job(Database& database, const Job& job);

}  // namespace lastseen
