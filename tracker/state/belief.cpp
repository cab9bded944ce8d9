#include "tracker/state/belief.h"

namespace lastseen {

void BeliefChange::then(const BeliefChange& later) {
  if (later.site) site = later.site;
  if (later.projection) projection = later.projection;
  for (const auto& [index, room] : later.rooms) rooms[index] = room;
  for (const auto& [key, group] : later.groups) groups[key] = group;
}

void Belief::apply(const BeliefChange& change) {
  if (change.site) site_ = change.site;
  if (change.projection) projection_ = change.projection;

  for (const auto& [index, room] : change.rooms) {
    if (index >= std::ssize(rooms_)) rooms_.resize(index + 1);
    if (rooms_[index]) room_of_.erase(rooms_[index]->location);
    rooms_[index] = room;
  }
  for (const auto& [index, room] : change.rooms) {
    if (room) room_of_[room->location] = index;
  }
  while (!rooms_.empty() && !rooms_.back()) rooms_.pop_back();

  // All removals come first, since an object may move from one group to another.
  for (const auto& [key, group] : change.groups) {
    if (auto old = groups_.extract(key)) unindex(*old.mapped());
  }
  for (const auto& [key, group] : change.groups) {
    if (group) index(group);
  }
}

void Belief::index(const std::shared_ptr<const Group>& group) {
  groups_[group->key()] = group;
  for (const Object& object : group->objects) {
    objects_[object.id] = {group, &object};
    if (!object.name.empty()) names_[object.name] = object.id;
    if (!object.marker.empty()) markers_[object.marker] = object.id;
    if (object.standing == Standing::kMerged) {
      merges_.emplace(object.merged_into, object.id);
      continue;
    }
    gallery_.insert(object);
    if (object.is_confused()) confused_.insert(object.id);
    if (const Vote category = category_of(object); is_real(object) && !category.word.empty())
      categories_[category.word][object.serial] = object.id;
    real_objects_ += is_real(object) ? 1 : 0;
    named_objects_ += is_real(object) && !object.name.empty() ? 1 : 0;
    if (object.dormant) continue;
    for (const Track& track : object.tracks) {
      for (const Place& place : track.habits.places) residents_[place.room][object.serial] = object.id;
    }
  }
}

void Belief::unindex(const Group& group) {
  for (const Object& object : group.objects) {
    objects_.erase(object.id);
    names_.erase(object.name);
    markers_.erase(object.marker);
    confused_.erase(object.id);
    if (object.standing == Standing::kMerged) {
      merges_.erase({object.merged_into, object.id});
      continue;
    }
    gallery_.erase(object);
    if (const Vote category = category_of(object); !category.word.empty())
      categories_[category.word].erase(object.serial);
    real_objects_ -= is_real(object) ? 1 : 0;
    named_objects_ -= is_real(object) && !object.name.empty() ? 1 : 0;
    for (const Track& track : object.tracks) {
      for (const Place& place : track.habits.places) residents_[place.room].erase(object.serial);
    }
  }
}

std::optional<int> Belief::room_of(LocationId location) const {
  const auto found = room_of_.find(location);
  return found == room_of_.end() ? std::nullopt : std::optional(found->second);
}

const Object* Belief::find(ObjectId id) const {
  const auto found = objects_.find(id);
  return found == objects_.end() ? nullptr : found->second.object;
}

std::optional<ObjectId> Belief::bearer_of(const Detection& detection) const {
  if (const auto named = names_.find(detection.name); named != names_.end()) return survivor_of(named->second);
  const auto marked = markers_.find(detection.marker);
  if (marked == markers_.end() || detection.apart) return std::nullopt;
  const ObjectId id = survivor_of(marked->second);
  return detection.name.empty() || find(id)->name.empty() ? std::optional(id) : std::nullopt;
}

ObjectId Belief::unused_id(StayId stay) const {
  return objects_.contains(stay) ? unused_id(stay + (ObjectId{1} << 40U)) : stay;
}

ObjectId Belief::survivor_of(ObjectId id) const {
  const Object* object = find(id);
  return object != nullptr && object->standing == Standing::kMerged ? survivor_of(object->merged_into) : id;
}

std::vector<const Object*> Belief::with_merged(ObjectId id) const {
  std::vector<const Object*> found{find(id)};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const ObjectId into = found[i]->id;
    for (auto merge = merges_.lower_bound({into, 0}); merge != merges_.end() && merge->first == into; ++merge)
      found.push_back(find(merge->second));
  }
  return found;
}

std::shared_ptr<const Group> Belief::group(std::int64_t key) const {
  const auto found = groups_.find(key);
  return found == groups_.end() ? nullptr : found->second;
}

std::vector<ObjectId> Belief::oldest_of_category(const std::string& category) const {
  constexpr std::size_t kMost = 64;
  std::vector<ObjectId> ids;
  if (const auto found = categories_.find(category); found != categories_.end()) {
    for (auto member = found->second.begin(); member != found->second.end() && ids.size() < kMost; ++member)
      ids.push_back(member->second);
  }
  return ids;
}

std::vector<ObjectId> Belief::residents(int room) const {
  std::vector<ObjectId> ids;
  if (const auto found = residents_.find(room); found != residents_.end()) {
    for (const auto& [serial, id] : found->second) ids.push_back(id);
  }
  return ids;
}

}  // namespace lastseen
