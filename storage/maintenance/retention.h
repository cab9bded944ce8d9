#pragma once

#include "storage/log/sweeps.h"

namespace lastseen {

// A file changes only after the transaction that decides so has committed, and the decision stays on record until then.

/// A change that is due to the file of one sweep's images.
struct Removal {
  SweepNumber sweep = 0;
  std::vector<ImageFile> kept;  ///< By offset. If there are none, the file goes.
};

std::vector<Removal> pending_removals(Database& database);
void finish_removal(Database& database, const Removal& removal);

std::int64_t image_bytes(Database& database);
std::int64_t image_bytes_after(Database& database, Time time);
/// The images of the largest of the last few uploads.
std::int64_t latest_upload_bytes(Database& database);
/// A sweep's images then age as if it were of that time.
void keep_images_from(Database& database, SweepNumber sweep, Time time);
/// Last first.
std::vector<SweepNumber> sweeps_with_images(Database& database);

struct Prunable {
  SweepNumber sweep = 0;
  Time time;
  std::int64_t bytes = 0;
};

/// The oldest sweeps before `sealed` whose images no memory of a location refers to.
std::vector<Prunable> prunable_sweeps(Database& database, Time sealed, int limit);
void prune_images(Database& database, SweepNumber sweep);

/// Processed sweeps that still have colour, in locations that keep none.
std::vector<SweepNumber> sweeps_with_unwanted_color(Database& database);
/// Leaves a sweep its depth, and leaves the stays that it shows only their masked pictures; people get none.
void discard_color(Database& database, SweepNumber sweep);

}  // namespace lastseen
