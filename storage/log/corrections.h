#pragma once

#include "core/correction.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// One thing that a person said. It acts at its time in the log, or through a statement about a detection, or, for a
/// new name for a named object, on the table of names alone.
struct CorrectionRecord {
  Correction said;                       ///< Its `name` is a tag.
  std::vector<ObjectReference> objects;  ///< In place of `said.object`, for one that forgets in bulk.
  bool timed = false;
  bool founds = false;  ///< It takes a detection from an object, and so makes another.
  /// Set for a statement that another correction needs. It is not listed, and is undone with that.
  std::optional<std::int64_t> part_of;
  Time made;
  std::optional<Time> undone;
  // The names of tokens, or empty.
  std::string made_by;
  std::string undone_by;

  // For people to read, as they were when it was made.
  std::string object_name;
  std::string new_name;  ///< The name that it gives, or that of the object merged into.
  std::string detection;

  bool is_listed() const { return said.reverses == 0 && !part_of; }
  /// All its references to objects, of which some may be empty.
  std::vector<ObjectReference*> references();
};

/// Whether a correction is about a time of its own. Any other follows the newest sweep.
inline bool is_dated(CorrectionKind kind) {
  using enum CorrectionKind;
  return kind == kHere || kind == kNotThere || kind == kPickedUp || kind == kPutDown;
}

/// Sets the record's id.
void add_correction(Database& database, CorrectionRecord& record);
/// Stores what it says, its time, and when it was undone, again. A new time needs a replay from before both.
void update_correction(Database& database, const CorrectionRecord& record);
/// Notes who made it, or who undid it if that has happened. The first to do so is kept.
void sign_correction(Database& database, std::int64_t id, std::string_view author);
/// With its statement. Only for one that never had an effect, or before the belief is rebuilt.
void remove_correction(Database& database, std::int64_t id);

bool has_correction_of_kind(Database& database, CorrectionKind kind);
std::optional<CorrectionRecord> find_correction(Database& database, std::int64_t id);
/// Newest first, from the first below `before`. Only those that are listed.
std::vector<CorrectionRecord> list_corrections(Database& database, std::int64_t before, int limit);
std::vector<CorrectionRecord> all_corrections(Database& database);
/// Those that were made after one and are in force, with its parts.
std::vector<CorrectionRecord> corrections_after(Database& database, std::int64_t id);
/// Whether a listed statement or correction that is in force gives this tag to something.
bool is_tag_used(Database& database, std::string_view tag);

/// Those in force from `from` up to `until`, in the order of the log.
std::vector<Correction> corrections_between(Database& database, const LogPosition& from,
                                            const std::optional<LogPosition>& until);
void set_correction_step(Database& database, std::int64_t id, std::int64_t step);
/// The time of the last in force that is not dated.
std::optional<Time> last_undated_correction(Database& database);
std::optional<Time> last_applied_correction(Database& database);

}  // namespace lastseen
