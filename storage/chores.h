#pragma once

#include "storage/sweeps.h"

namespace lastseen {

/// Work that an operator asked for, which the worker does once it has caught up.
struct Chore {
  /// The values are stored.
  enum Kind { kRebuild = 0, kEraseSweep = 1, kEraseObject = 2, kEraseLocation = 3 };

  Kind kind = kRebuild;
  std::int64_t subject = 0;
  SweepNumber last_sweep = 0;  ///< When it was asked for.
  std::int64_t id = 0;
  bool begun = false;
};

void add_chore(Database& database, Chore::Kind kind, std::int64_t subject);
std::optional<Chore> next_chore(Database& database);
void mark_begun(Database& database, const Chore& chore);
void remove_chore(Database& database, const Chore& chore);

}  // namespace lastseen
