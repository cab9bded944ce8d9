#pragma once

#include "storage/log/sweeps.h"

namespace lastseen {

/// Something that a person said about a detection. It records the sweep and the box that it meant, since change
/// detection may be redone and find other stays.
struct Statement {
  /// The values are stored.
  enum Kind {
    kName = 0,
    kPoint = 1,  ///< A name for something that change detection is to make a stay of.
    kApart = 2,  ///< It is a new object, with the name if there is one.
  };

  std::int64_t id = 0;  ///< That of its correction.
  Kind kind = kName;
  std::string tag;  ///< Of a name; see names.h.
  SweepNumber sweep = 0;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  std::optional<FramePart> part;  ///< In place of the box, for pointing.
  StayId stay = 0;                ///< What the box is bound to at present.
  SweepNumber acts_at = 0;        ///< The first sweep whose tracking heeds it.
};

void add_statement(Database& database, const Statement& statement);
/// Stores its box, its stay and where it acts again.
void update_statement(Database& database, const Statement& statement);
void remove_statement(Database& database, std::int64_t id);

std::optional<Statement> find_statement(Database& database, std::int64_t id);

// Each list is in the order in which its statements were made.
std::vector<Statement> statements_about(Database& database, StayId stay);
std::vector<Statement> statements_tagged(Database& database, std::string_view tag);
std::vector<Statement> statements_in(Database& database, SweepNumber sweep);
std::vector<Statement> statements_acting_at(Database& database, SweepNumber sweep);
/// Those in a location whose stay is no longer detected in their sweep.
std::vector<Statement> unbound_statements(Database& database, LocationId location);

}  // namespace lastseen
