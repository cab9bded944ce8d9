#pragma once

#include <compare>

#include "core/observation.h"
#include "core/sweep.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// A place in the log, which is ordered by time and then by sweep id. A correction has no id, and so comes first.
struct LogPosition {
  Time time = Time::min();
  std::string sweep_id;

  std::strong_ordering operator<=>(const LogPosition& other) const {
    return time != other.time ? micros_of(time) <=> micros_of(other.time) : sweep_id <=> other.sweep_id;
  }
  bool operator==(const LogPosition&) const = default;
};

/// The values are stored.
enum class Stage {
  kAwaitsDetection = 0,
  kObserved = 1,  ///< Its detections are known. It has been tracked once it has a step.
  kHistory = 2,   ///< It came after its time was sealed.
  kFailed = 3,
  kHeld = 4,
  kDiscarded = 5,
};

/// An operator's word on a sweep. The values are stored.
enum class Ruling {
  kNone = 0,
  kBaseline = 1,   ///< Its location's memory starts anew from it.
  kCompared = 2,   ///< It is compared with that memory after all.
  kDiscarded = 3,  ///< After it was held.
  kWithdrawn = 4,  ///< Discarded, though it was not held. Accepting it takes that back, and says no more.
  kConfirmed = 5,  ///< It overlaps nothing of its location, and is right all the same.
};

/// What is left of a sweep's images. The values are stored.
enum class Images { kAll = 0, kDepth = 1, kPruned = 2 };

enum class SweepState { kQueued, kDone, kFailed, kHeld, kDiscarded };

struct SweepRecord {
  SweepNumber number = 0;
  std::string id;
  LocationId location = 0;
  std::string map;  ///< The one that it was sent in. All that is derived from it is in its location's own frame.
  Time time;
  std::string robot;
  std::string digest;
  std::string metadata;
  int frame_count = 0;            ///< 0 for a list of detections.
  std::vector<Warning> warnings;  ///< From its upload.
  Stage stage = Stage::kAwaitsDetection;
  std::vector<Warning> findings;  ///< From processing it, which may happen again.
  Coverage coverage;
  std::optional<int> ordinal;        ///< Among the image sweeps in its location's memory.
  std::optional<std::int64_t> step;  ///< The first belief version that tracking it wrote.
  Ruling ruling = Ruling::kNone;
  int held_in_a_row = 0;      ///< In its location, up to and with this one.
  int agreeing_in_a_row = 0;  ///< The last of those that show the same as each other.
  /// The sweep from which on, up to and with this one, none overlaps what the location knew before.
  std::optional<SweepNumber> disjoint_since;

  Images images = Images::kAll;
  std::int64_t image_bytes = 0;
  /// Of a sweep of images that was compared with its location. Format 1 kept none.
  std::optional<SweepQuality> quality;

  LogPosition position() const { return {time, id}; }
  SweepState state() const;
  /// By an operator's word, which its stage may have yet to follow.
  bool is_discarded() const { return ruling == Ruling::kDiscarded || ruling == Ruling::kWithdrawn; }
  bool overrules_checks() const { return ruling == Ruling::kBaseline || ruling == Ruling::kCompared; }
  /// Whether it became the baseline by agreeing with the held sweeps before it.
  bool took_over() const { return stage == Stage::kObserved && agreeing_in_a_row > 0; }
};

struct SweepFilter {
  std::optional<LocationId> location;
  bool with_merged = false;  ///< Also the locations that were merged into it.
  std::optional<std::string> robot;
  std::optional<SweepState> state;
  std::optional<Time> since;
  std::optional<Time> until;
  bool only_clips = false;
};

SweepNumber add_sweep(Database& database, const SweepRecord& sweep, const std::vector<Frame>& frames);
/// Writes what processing changes: the stage, findings, coverage, quality, ordinal and the runs that it is part of.
void update_sweep(Database& database, const SweepRecord& sweep);
/// Writes its time, and the warnings and coverage that follow from that. It leaves a replay from the earlier of the
/// two.
void move_sweep(Database& database, const SweepRecord& before, const SweepRecord& after);
void set_ruling(Database& database, SweepNumber number, Ruling ruling);
void set_frames(Database& database, SweepNumber number, const std::vector<Frame>& frames);

/// How a sweep was aligned when the boxes of its statements and retired stays were last right. Unlike its quality,
/// this is kept while it waits to be processed again.
std::optional<Pose> alignment_of_boxes(Database& database, SweepNumber number);
void set_alignment_of_boxes(Database& database, SweepNumber number, const std::optional<Pose>& aligned_from_given);

std::optional<SweepRecord> find_sweep(Database& database, std::string_view id);
std::optional<SweepRecord> find_sweep(Database& database, SweepNumber number);
SweepRecord get_sweep(Database& database, SweepNumber number);
std::vector<Frame> frames_of(Database& database, SweepNumber number);
/// Newest first, from the first that is older than `before`.
std::vector<SweepRecord> list_sweeps(Database& database, const SweepFilter& filter,
                                     const std::optional<LogPosition>& before, int limit);

/// The first or the last few tracked sweeps of a location that lie strictly between two times.
std::vector<SweepRecord> tracked_between(Database& database, LocationId location, Time from, Time to, int limit,
                                         bool first);

SweepNumber last_sweep_number(Database& database);
/// Less those that were erased.
std::int64_t count_all_sweeps(Database& database);
std::int64_t count_sweeps(Database& database, SweepState state);
/// The queued sweeps and clips that have never been tracked, and so are not there because of a replay.
std::int64_t count_waiting_uploads(Database& database);
/// The time of the newest sweep that is in use, or may come to be.
std::optional<Time> newest_sweep_time(Database& database);

std::optional<Time> oldest_sweep_time(Database& database);
/// The newest sweep of each robot, by its name. Those that gave none count as one robot.
std::vector<SweepRecord> latest_by_robot(Database& database);
/// Of a robot's last sweeps, newest first.
std::vector<Time> sweep_times_of(Database& database, std::string_view robot, int limit);
/// The oldest that awaits detection, among those numbered up to `last`.
std::optional<SweepRecord> next_to_detect(Database& database, SweepNumber last,
                                          const std::vector<LocationId>& but_in = {});
/// Of the sweeps and clips that await detection.
std::optional<Time> oldest_waiting_time(Database& database);

/// The sweep of images just before or after one in its location, apart from those that failed or were discarded.
std::optional<SweepRecord> neighbour_with_images(Database& database, const SweepRecord& sweep, bool after);
/// The sweeps in a location's memory from `from` on, and those that were held against it, oldest first.
std::vector<SweepRecord> remembered_from(Database& database, LocationId location, const LogPosition& from);
/// The last few sweeps in a location's memory, or the last before an ordinal; newest first.
std::vector<SweepRecord> last_remembered(Database& database, LocationId location, int limit,
                                         std::optional<int> before = std::nullopt);
/// Has change detection redone for the sweeps from `time` on.
void detect_again_from(Database& database, Time time);

/// Observed sweeps from `from` on, oldest first, among those numbered up to `last`.
std::vector<SweepRecord> observed_from(Database& database, const LogPosition& from, SweepNumber last, int limit);
std::optional<SweepRecord> last_tracked(Database& database);
void set_step(Database& database, SweepNumber number, std::int64_t step);
/// The first step of a sweep or a correction at `from` or later, or of a sweep that has been taken from there.
std::optional<std::int64_t> first_step_from(Database& database, const LogPosition& from);
void clear_steps_from(Database& database, const LogPosition& from);

// A replay is a request to run the tracker from some position on. Each change to the log leaves one, in its own
// transaction, so work that a crash interrupts is found again.

void request_replay(Database& database, const LogPosition& from);
/// Before a sweep leaves its place in the log. The request holds on to its step, which has yet to be undone.
void request_replay_without(Database& database, SweepNumber number);
std::int64_t last_replay_id(Database& database);
/// The earliest position among the requests up to `last_id`.
std::optional<LogPosition> earliest_replay(Database& database, std::int64_t last_id);
/// Removes the requests up to `last_id`, and leaves one for `rest` in their place.
void finish_replays(Database& database, std::int64_t last_id, const std::optional<LogPosition>& rest);

}  // namespace lastseen
