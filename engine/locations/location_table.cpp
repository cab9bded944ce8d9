#include "engine/locations/location_table.h"

#include "core/error.h"
#include "core/text.h"
#include "storage/derived/posteriors.h"

namespace lastseen {

Location::Location(LocationRecord record, const std::vector<MapMove>& moves)
    : LocationRecord(std::move(record)), placements_{{first_map, Time::min(), Pose::Identity()}} {
  for (const MapMove& move : moves) {
    if (move.location && *move.location != id) continue;
    const auto on_old = local_from(move.old_map, Time::max());
    if (on_old) {
      newest_ = placements_.size();
      if (move.since)
        measured_since_ = std::max({measured_since_, *move.since, move.sealed_before.value_or(Time::min())});
      placements_.push_back({move.new_map, move.since.value_or(Time::min()), move.new_from_old * on_old->inverse()});
    } else if (const auto on_new = local_from(move.new_map, Time::min())) {  // It began on the new map.
      placements_.push_back({move.old_map, Time::min(), move.new_from_old.inverse() * on_new->inverse()});
    }
  }
}

std::optional<Pose> Location::local_from(const std::string& map, Time time) const {
  const Placement* found = nullptr;
  for (const Placement& placement : placements_) {
    if (placement.map == map && (found == nullptr || placement.since <= time)) found = &placement;
  }
  return found == nullptr ? std::nullopt : std::optional(found->map_from_local.inverse());
}

Pose Location::require_local_from(const std::string& map, Time time) const {
  if (const auto pose = local_from(map, time)) return *pose;
  fail(Fault::kInvalid,
       "map is {}, but the location {} is on the map {}; if the map was made anew, record that with `lastseen maps "
       "move`",
       quote(map), quote(name), quote(this->map()));
}

void save_placements(Database& database, const std::vector<Location>& locations) {
  for (const Location& location : locations)
    save_placement(database, location.id, location.map(), location.map_from_local());
}

LocationTable::LocationTable(Database& database) {
  const std::vector<MapMove> moves = map_moves(database);
  for (LocationRecord& record : all_locations(database)) {
    index_[record.id] = locations_.size();
    names_[record.name] = record.id;
    if (record.merged_into) parts_.emplace(*record.merged_into, record.id);
    const Location& location = locations_.emplace_back(std::move(record), moves);
    bounds_.push_back(bounds_of(moved(location.map_from_local(), location.outline)));
  }
  for (const auto& former : former_names(database)) names_.insert(former);
}

std::vector<LocationId> LocationTable::family_of(LocationId id) const {
  std::vector<LocationId> family{head_of(id).id};
  for (auto [part, end] = parts_.equal_range(family.front()); part != end; ++part) family.push_back(part->second);
  return family;
}

const Location& LocationTable::named(std::string_view name) const {
  if (const auto found = names_.find(name); found != names_.end()) return at(found->second);
  std::vector<std::string> known;
  const std::string look = as_it_looks(name);
  for (const auto& [other, id] : names_) {
    if (as_it_looks(other) == look) return at(id);
    known.push_back(other);
  }
  fail(Fault::kNotFound, "there is no location {}{}", quote(name), suggestion(name, known));
}

std::vector<std::string> LocationTable::former_names_of(LocationId id) const {
  std::vector<std::string> names;
  if (names_.size() == locations_.size() && parts_.empty()) return names;
  for (const auto& [name, bearer] : names_) {
    if (head_of(bearer).id == id && name != at(id).name) names.push_back(name);
  }
  return names;
}

LocationId LocationTable::owner_of(LocationId observer, const Vec3& point, const Belief& belief) const {
  const Location& own = at(observer);
  const Vec3 on_map = own.map_from_local() * point;
  const auto holds = [&](const Location& other, const Polygon& outline) {
    return other.map() == own.map() && contains(outline, (other.map_from_local().inverse() * on_map).head<2>());
  };
  for (const LocationId id : own.merged_into ? family_of(observer) : std::vector<LocationId>()) {
    if (id == observer) break;
    const auto room = belief.room_of(id);
    if (holds(at(id), at(id).outline.empty() && room ? belief.rooms()[*room]->outline : at(id).outline)) return id;
  }
  if (contains(own.outline, point.head<2>())) return observer;
  for (std::size_t i = 0; i < locations_.size(); ++i) {
    if (bounds_[i].contains(on_map.head<2>()) && holds(locations_[i], locations_[i].outline)) return locations_[i].id;
  }
  return observer;
}

std::shared_ptr<const LocationTable> LocationCache::get(Database& database) {
  const std::int64_t version = locations_version(database);
  const std::scoped_lock lock(mutex_);
  if (version != version_) {
    locations_ = std::make_shared<const LocationTable>(database);
    version_ = version;
  }
  return locations_;
}

}  // namespace lastseen
