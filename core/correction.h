#pragma once

#include "core/observation.h"

namespace lastseen {

/// An object as a person meant it. It is sought by name, then by id, and then, since a replay may give objects other
/// ids, by a sighting.
struct ObjectReference {
  ObjectId id = 0;
  std::string name;
  StayId stay = 0;
  LocationId location = 0;  ///< Of that stay.
};

/// A part of a location: a polygon on the floor, between two heights.
struct Region {
  Polygon floor;
  double bottom = -1e9;
  double top = 1e9;

  bool holds(const Vec3& point) const {
    return point.z() >= bottom && point.z() <= top && contains(floor, point.head<2>());
  }
};

/// The values are stored.
enum class CorrectionKind {
  kName = 0,
  kRename = 1,
  kMerge = 2,
  kSplit = 3,
  kForget = 4,
  kIgnore = 5,
  kHere = 6,
  kNotThere = 7,
  kLabel = 8,
  kPickedUp = 9,
  kPutDown = 10,
};

using CorrectionId = std::int64_t;

/// "It is here" and "I put it down" count as a stay of one sighting. These two convert between the ids, of which that
/// stay's is negative.
inline StayId stay_of_correction(CorrectionId id) { return -id; }
inline std::optional<CorrectionId> correction_behind(StayId stay) {
  return stay < 0 ? std::optional(-stay) : std::nullopt;
}

/// What a person says about objects at one moment of the log. What is said of one detection travels with that.
struct Correction {
  CorrectionId id = 0;
  CorrectionKind kind = CorrectionKind::kName;
  Time time;
  ObjectReference object;
  ObjectReference into;  ///< Of a merge.
  std::string name;
  std::string label;  ///< Or who has picked it up.
  LocationId location = 0;
  std::optional<Vec3> position;  ///< Without one, "here" and "not there" are about the whole location.
  Region region;
  Polygon outline;  ///< The location's given one, for when no sweep has been there.
  /// Not 0 when this takes back the correction with that id, which is too old to be left out by a replay.
  CorrectionId reverses = 0;

  StayId stay() const { return stay_of_correction(id); }
};

/// Moves a correction's position and region into another frame.
inline void move_by(const Pose& pose, Correction& correction) {
  if (correction.position) correction.position = pose * *correction.position;
  Region& region = correction.region;
  region = {moved(pose, region.floor), region.bottom + pose.translation().z(), region.top + pose.translation().z()};
}

}  // namespace lastseen
