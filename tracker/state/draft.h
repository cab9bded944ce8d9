#pragma once

#include <functional>

#include "tracker/state/belief.h"

namespace lastseen {

/// A change to the objects of a belief while it is being made. Reading it gives the belief as changed so far.
class Draft {
 public:
  explicit Draft(const Belief& belief) : belief_(belief) {}

  /// Null if there is no such object. The pointer lasts until its group is next changed.
  const Object* find(ObjectId id) const;
  /// Those whose groups were added, by serial.
  std::vector<ObjectId> touched() const;

  void add(Group group);
  void remove(const Group& group);

  /// Changes one object in a way that leaves its tracks' weights as they are.
  void edit(ObjectId id, const std::function<void(Object&)>& change);
  /// Weighs the particles by the likelihood of one object's tracks, which `update` gives and may change.
  void reweigh(ObjectId id, const std::function<double(Track&)>& update);
  /// Takes an object's likeliest track as certain, and removes the object, which is now independent of all others.
  Object take(ObjectId id);
  /// Makes two objects one. The result is where the one that was seen last is.
  void merge(ObjectId from, ObjectId into, std::int64_t correction);
  /// Has each of two look-alikes go on from where the other was thought to be.
  void exchange(ObjectId one, ObjectId other);

  BeliefChange finish() { return std::move(change_); }

 private:
  std::shared_ptr<const Group> group_of(ObjectId id) const;
  /// Removes an object's group, and returns it with the object's index.
  std::pair<Group, int> open(ObjectId id);

  const Belief& belief_;
  BeliefChange change_;
  std::map<ObjectId, std::shared_ptr<const Group>> groups_;  ///< Of the objects that have changed; null if removed.
};

}  // namespace lastseen
