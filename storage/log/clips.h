#pragma once

#include <optional>
#include <vector>

#include "core/clip.h"
#include "storage/log/sweeps.h"

namespace lastseen {

// A clip's place in the log is a sweep without frames, whose id is the clip's after this prefix. That sweep owns its
// images, awaits detection until the clip has been worked out, and then holds its sightings.
constexpr std::string_view kClipPrefix = "clip:";

inline bool is_clip(const SweepRecord& sweep) { return sweep.id.starts_with(kClipPrefix); }

struct ClipRecord {
  int frame_count = 0;
  bool too_late = false;  ///< It came after its time was sealed.
  int attempts = 0;       ///< That were begun and never ended.
  int track_count = 0;
};

/// What was made of a clip, on the map that it was sent in.
struct ClipOutcome {
  ClipResult result;
  std::vector<StayId> sightings;  ///< For each trajectory; 0 if it gave none.
};

void add_clip(Database& database, SweepNumber sweep, const Clip& clip, bool too_late);
ClipRecord clip_record(Database& database, SweepNumber sweep);
Clip given_clip(Database& database, SweepNumber sweep);
/// Empty until it has been worked out.
ClipOutcome clip_outcome(Database& database, SweepNumber sweep);
void save_clip_outcome(Database& database, SweepNumber sweep, const ClipOutcome& outcome);
void add_clip_attempts(Database& database, SweepNumber sweep, int count);
/// For one that has been given another time, which is not sealed.
void set_clip_in_time(Database& database, SweepNumber sweep);
std::vector<SweepNumber> waiting_clips(Database& database);

}  // namespace lastseen
