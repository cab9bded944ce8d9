#pragma once

#include <memory>
#include <mutex>

#include "storage/log/locations.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// A location, and where its own frame lies on each map that it has been on.
class Location : public LocationRecord {
 public:
  Location(LocationRecord record, const std::vector<MapMove>& moves);

  /// Answers are given on the newest map.
  const std::string& map() const { return placements_[newest_].map; }
  const Pose& map_from_local() const { return placements_[newest_].map_from_local; }
  /// For what was measured on a map at some time; nothing if the location is not on that map.
  std::optional<Pose> local_from(const std::string& map, Time time) const;
  /// Likewise, but throws with what to do about it.
  Pose require_local_from(const std::string& map, Time time) const;
  /// Earlier sweeps were made before its map last moved, or were sealed by the time that was recorded.
  Time measured_since() const { return measured_since_; }

 private:
  struct Placement {
    std::string map;
    Time since;
    Pose map_from_local;
  };

  std::vector<Placement> placements_;
  std::size_t newest_ = 0;
  Time measured_since_ = Time::min();
};

/// Tells the SQL views how locations lie on their maps. Call it for a new location, and when a map moves.
void save_placements(Database& database, const std::vector<Location>& locations);

/// All locations at one moment. A merged location keeps its own memory and its own room in the tracker, and answers
/// under the name of its head.
class LocationTable {
 public:
  explicit LocationTable(Database& database);

  /// By name.
  const std::vector<Location>& all() const { return locations_; }
  const Location& at(LocationId id) const { return locations_[index_.at(id)]; }
  const Location& head_of(LocationId id) const { return at(at(id).merged_into.value_or(id)); }
  /// A head, and then those merged into it.
  std::vector<LocationId> family_of(LocationId id) const;
  /// By a present or former name; throws with the likely spelling.
  const Location& named(std::string_view name) const;
  std::vector<std::string> former_names_of(LocationId id) const;

  Pose between(LocationId to, LocationId from) const {
    return at(to).map_from_local().inverse() * at(from).map_from_local();
  }

  /// The location that a point belongs to, which was seen from `observer` and is in its frame: one whose given outline
  /// holds it, or else the observer. Among merged locations, what `belief` has seen of each counts as its outline.
  LocationId owner_of(LocationId observer, const Vec3& point, const Belief& belief) const;

 private:
  std::vector<Location> locations_;
  std::vector<Eigen::AlignedBox2d> bounds_;  ///< Of each given outline, on its map.
  std::map<LocationId, std::size_t> index_;
  std::map<std::string, LocationId, std::less<>> names_;
  std::multimap<LocationId, LocationId> parts_;
};

/// Reads the table again only when it has changed. Safe from several threads.
class LocationCache {
 public:
  std::shared_ptr<const LocationTable> get(Database& database);

 private:
  std::mutex mutex_;
  std::int64_t version_ = -1;
  std::shared_ptr<const LocationTable> locations_;
};

}  // namespace lastseen
