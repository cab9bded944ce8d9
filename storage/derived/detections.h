#pragma once

#include "core/correction.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// When the tracker is given a detection. The values are stored.
enum class Role {
  kInOwnSweep = 0,
  kBeforeRevealer = 1,  ///< Its sweep was too long ago to replay, so just before the sweep that revealed it.
  kNever = 2,           ///< An earlier sighting of a backward stay, which only adds to the object's history.
};

struct DetectionRecord {
  SweepNumber sweep = 0;
  Role role = Role::kInOwnSweep;
  std::optional<SweepNumber> revealed_by;  ///< The later sweep that it was found from, if any.
  Detection detection;

  // These are its sweep's, and are only read.
  Time time;
  LocationId location = 0;  ///< The one that was swept.

  /// Whether it stands for a person's "it is here", and so has no sweep.
  bool is_stated() const { return correction_behind(detection.stay).has_value(); }
};

/// Stores a stay with the label and feature of its first detection.
void add_stay(Database& database, const Detection& detection);
/// The feature and labels of a stay that a camera found.
std::optional<Detection> find_stay(Database& database, StayId stay);
void add_detection(Database& database, const DetectionRecord& record);
/// Stores a detection's role, position and the like again.
void update_detection(Database& database, const DetectionRecord& record);
/// Takes a retired stay into use again, with the pictures that it had.
void reinstate_stay(Database& database, StayId stay);
/// The key of a number that keeps erased ids from being given again.
constexpr std::string_view kLastErasedStay = "last_erased_stay";
StayId last_stay_id(Database& database);

/// Supplied detections in their order, and others by position, so that neither depends on the order of uploads.
std::vector<DetectionRecord> detections_in(Database& database, SweepNumber sweep);
/// Those in earlier sweeps that were found from this one, by position.
std::vector<DetectionRecord> detections_revealed_by(Database& database, SweepNumber sweep);
/// Oldest first.
std::vector<DetectionRecord> detections_of(Database& database, StayId stay);
/// The sighting that a stay was found by, which its points are relative to.
std::optional<DetectionRecord> finding_of(Database& database, StayId stay);

std::optional<DetectionRecord> find_detection(Database& database, SweepNumber sweep, StayId stay);
/// The last sweep up to `time` in which a stay is detected.
std::optional<SweepNumber> last_sweep_showing(Database& database, StayId stay, Time time);
std::optional<SweepNumber> any_sweep_showing(Database& database, StayId stay);
/// These two leave out what a detector model found and doubts, which only a search can bring up.
std::vector<DetectionRecord> reported_detections(Database& database, SweepNumber sweep);
std::int64_t count_detections(Database& database, SweepNumber sweep);
/// The earliest sweep that the tracker took a detection from which a sweep later than `time` revealed.
std::optional<LogPosition> earliest_revealed_after(Database& database, Time time);

/// A stay that was withdrawn so that change detection could be redone. Its id goes to the stay that takes its place,
/// or else keeps resolving through its box.
struct RetiredStay {
  StayId stay = 0;
  SweepNumber sweep = 0;
  Time time;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  bool erased = false;  ///< What takes its place is not to be stored either.
};

/// Removes what change detection found from one sweep, and retires the stays that began with it.
void withdraw_detections(Database& database, SweepNumber sweep);
void save_retired_stay(Database& database, const RetiredStay& stay);
std::vector<RetiredStay> retired_stays(Database& database, LocationId location);
std::optional<RetiredStay> find_retired_stay(Database& database, StayId stay);

}  // namespace lastseen
