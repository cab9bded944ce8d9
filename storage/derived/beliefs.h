#pragma once

#include "core/error.h"
#include "storage/log/sweeps.h"
#include "tracker/tracker.h"

namespace lastseen {

// Each part of the belief (the site, a room, a group) is stored anew whenever it changes, with a link to the version
// before. So a step costs what it touched, and every unsealed sweep is a checkpoint.

/// A stored part of the belief cannot be read. The log still holds all that it takes to work it out again.
class DamagedCheckpoint : public Error {
 public:
  using Error::Error;
};

Belief load_belief(Database& database);
/// Drops the belief with all its checkpoints and claims, as if no sweep had been tracked.
void clear_beliefs(Database& database);

/// Stores one step of the tracker, and returns the id of its first version.
std::int64_t save_step(Database& database, const BeliefChange& change);

/// The change that takes the stored belief back to before a step.
BeliefChange change_undoing(Database& database, std::int64_t step);
void discard_steps_from(Database& database, std::int64_t step);

/// Frees the versions that only undoing a step before `step` would need. It is the first at `time` or later. Now and
/// then the whole belief before it is kept, as a milestone.
void seal_steps_before(Database& database, std::int64_t step, Time time);
bool can_undo(Database& database, std::int64_t step);

struct Milestone {
  Time time = Time::min();  ///< The belief has taken in all of the log before this.
  Belief belief;
};
/// The latest up to a time, or else the empty belief that history began with.
Milestone milestone_before(Database& database, Time time);

void save_claims(Database& database, const std::vector<Claim>& claims);
/// Removes the claims on stays that the tracker first met at `from` or later.
void discard_claims_from(Database& database, const LogPosition& from);
/// Likeliest first.
std::vector<Claim> claims_on(Database& database, StayId stay);
std::vector<Claim> claims_by(Database& database, ObjectId object);

}  // namespace lastseen
