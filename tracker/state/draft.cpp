#include "tracker/state/draft.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "tracker/state/identity.h"

namespace lastseen {

std::shared_ptr<const Group> Draft::group_of(ObjectId id) const {
  if (const auto changed = groups_.find(id); changed != groups_.end()) return changed->second;
  const auto entry = belief_.objects().find(id);
  return entry == belief_.objects().end() ? nullptr : entry->second.group;
}

const Object* Draft::find(ObjectId id) const {
  const auto group = group_of(id);
  return group ? &*std::ranges::find(group->objects, id, &Object::id) : nullptr;
}

std::vector<ObjectId> Draft::touched() const {
  std::map<std::int64_t, ObjectId> by_serial;
  for (const auto& [id, group] : groups_) {
    if (group) by_serial[find(id)->serial] = id;
  }
  std::vector<ObjectId> ids;
  ids.reserve(by_serial.size());
  for (const auto& [serial, id] : by_serial) ids.push_back(id);
  return ids;
}

void Draft::add(Group group) {
  const auto shared = std::make_shared<const Group>(std::move(group));
  change_.groups[shared->key()] = shared;
  for (const Object& object : shared->objects) groups_[object.id] = shared;
}

void Draft::remove(const Group& group) {
  for (const Object& object : group.objects) groups_[object.id] = nullptr;
  change_.groups[group.key()] = nullptr;
}

std::pair<Group, int> Draft::open(ObjectId id) {
  if (!group_of(id)) throw std::logic_error("a change refers to an object that is no more");
  Group group = *group_of(id);
  remove(group);
  const auto member = static_cast<int>(std::ranges::find(group.objects, id, &Object::id) - group.objects.begin());
  return {std::move(group), member};
}

void Draft::edit(ObjectId id, const std::function<void(Object&)>& change) {
  auto [group, member] = open(id);
  change(group.objects[member]);
  add(std::move(group));
}

void Draft::reweigh(ObjectId id, const std::function<double(Track&)>& update) {
  auto [group, member] = open(id);
  std::vector<double> likelihoods;
  for (Track& track : group.objects[member].tracks) likelihoods.push_back(update(track));
  for (Particle& particle : group.particles) particle.weight *= likelihoods[particle.tracks[member]];
  std::erase_if(group.particles, [](const Particle& particle) { return particle.weight <= 0; });

  // An object's existence follows the weight of the tracks in which it is not absent.
  const auto presence = [](const Object& object) {
    double sum = 0;
    for (std::size_t i = 0; i < object.tracks.size(); ++i)
      sum += object.weights[i] * object.tracks[i].existence * object.tracks[i].confidence;
    return sum;
  };
  std::vector<double> before;
  std::ranges::transform(group.objects, std::back_inserter(before), presence);
  prune(group);
  std::vector<int> kept;
  for (int i = 0; i < std::ssize(group.objects); ++i) {
    Object& object = group.objects[i];
    object.existence = std::min(object.existence * presence(object) / before[i], 1.0);
    if (!object.likeliest().absent()) kept.push_back(i);
  }
  for (Group& part : factorise(extract(group, kept), static_cast<int>(kept.size()))) add(std::move(part));
}

Object Draft::take(ObjectId id) {
  const Object& doubted = *find(id);
  reweigh(id, [left = &doubted.likeliest() - doubted.tracks.data()](Track&) mutable { return left-- == 0 ? 1 : 0; });
  Object object = std::move(open(id).first.objects.front());
  object.existence = 1;
  object.tracks.front().existence = object.tracks.front().confidence = 1;
  object.duplicate = 0;
  object.novelty = 0;
  return object;
}

void Draft::merge(ObjectId from, ObjectId into, std::int64_t correction) {
  Object absorbed = take(from);
  if (find(into) == nullptr) {  // The two were rival accounts of the same sightings.
    add(alone(std::move(absorbed)));
    return;
  }
  Object survivor = take(into);
  Track earlier = absorbed.tracks.front();
  Track& track = survivor.tracks.front();
  if (earlier.seen > track.seen) {
    // Each keeps its own trail, so that no claim changes hands and a replay can take the merge back.
    std::swap(earlier, track);
    std::swap(earlier.trail, track.trail);
    survivor.unsettled = absorbed.unsettled;
    survivor.dormant = absorbed.dormant;
  }
  // A person may join two that look unlike, and then the later look holds.
  const auto space = belief_.site().spaces.find(track.appearance.space);
  if (correction == 0 || space == belief_.site().spaces.end() ||
      !track.appearance.contradicts(earlier.appearance, space->second.noise_variance()))
    track.appearance.absorb(earlier.appearance);
  track.habits.absorb(earlier.habits);
  if (track.label.empty()) track.label = earlier.label;
  track.category.absorb(earlier.category);
  track.color.absorb(earlier.color);
  for (const StayId stay : std::exchange(track.exemplars, earlier.exemplars)) track.add_exemplar(stay);
  if (survivor.label.empty())
    std::tie(survivor.label, survivor.labelled_by) = std::tie(absorbed.label, absorbed.labelled_by);

  // A miss of either may be a time when it was the other, so only the sightings hold for both.
  std::erase_if(track.checks, [&](const Check& check) { return !check.seen && check.time < track.seen; });
  std::ranges::copy_if(earlier.checks, std::back_inserter(track.checks), &Check::seen);
  std::ranges::stable_sort(track.checks, {}, &Check::time);
  if (track.checks.size() > kMaxChecks) track.checks.erase(track.checks.begin(), track.checks.end() - kMaxChecks);

  if (survivor.name.empty()) survivor.name = absorbed.lent_name = std::exchange(absorbed.name, {});
  if (survivor.marker.empty() && correction == 0) survivor.marker = std::exchange(absorbed.marker, {});
  if (correction != 0 || !absorbed.lent_name.empty()) survivor.identify();
  absorbed.identify();
  absorbed.standing = Standing::kMerged;
  absorbed.merged_into = into;
  absorbed.correction = correction;
  add(alone(std::move(survivor)));
  add(alone(std::move(absorbed)));
}

void Draft::exchange(ObjectId one, ObjectId other) {
  Object first = take(one);
  if (find(other) == nullptr) return add(alone(std::move(first)));
  Object second = take(other);
  const Shares of_first = shares_of(belief_, first, first.tracks.front());
  const Shares of_second = shares_of(belief_, second, second.tracks.front());
  std::swap(first.tracks, second.tracks);
  std::swap(first.tracks.front().trail, second.tracks.front().trail);  // As in a merge.
  std::swap(first.unsettled, second.unsettled);
  std::swap(first.dormant, second.dormant);
  set_shares(first, first.tracks.front(), of_second);
  set_shares(second, second.tracks.front(), of_first);
  add(alone(std::move(first)));
  add(alone(std::move(second)));
}

}  // namespace lastseen
