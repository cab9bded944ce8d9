#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "core/projection.h"
#include "tracker/state/gallery.h"
#include "tracker/state/group.h"
#include "tracker/state/site.h"

namespace lastseen {

using Rooms = std::vector<std::shared_ptr<const Room>>;

/// New values for some parts of a belief. A null room or group is removed, and a null site or projection is left alone.
struct BeliefChange {
  std::shared_ptr<const Site> site;
  std::shared_ptr<const Projection> projection;
  std::map<int, std::shared_ptr<const Room>> rooms;
  std::map<std::int64_t, std::shared_ptr<const Group>> groups;  ///< By key.

  /// Makes this the effect of itself and then `later`.
  void then(const BeliefChange& later);
};

/// The posterior over all objects. Its parts are immutable and shared, so one change can be applied to several
/// copies, stored, or undone at a cost that follows its size and not the site's.
class Belief {
 public:
  struct Entry {
    std::shared_ptr<const Group> group;
    const Object* object = nullptr;
  };

  void apply(const BeliefChange& change);

  const Site& site() const { return *site_; }
  /// What the features of stays with pictures are made with.
  const Projection& projection() const { return *projection_; }
  const Rooms& rooms() const { return rooms_; }
  std::optional<int> room_of(LocationId location) const;

  const std::map<ObjectId, Entry>& objects() const { return objects_; }
  const Object* find(ObjectId id) const;
  /// The id for an object that a stay founds: the stay's own, unless it has founded one before.
  ObjectId unused_id(StayId stay) const;
  /// The object that an id stands for after any merges.
  ObjectId survivor_of(ObjectId id) const;
  /// An object, and all that were merged into it.
  std::vector<const Object*> with_merged(ObjectId id) const;
  /// A name may be that of a merged or forgotten object.
  const std::map<std::string, ObjectId>& names() const { return names_; }
  /// Likewise.
  const std::map<std::string, ObjectId>& markers() const { return markers_; }
  /// The object that a detection's name or marker says that it is. A person's word comes first.
  std::optional<ObjectId> bearer_of(const Detection& detection) const;
  /// The objects that have a track with shares.
  const std::set<ObjectId>& confused() const { return confused_; }
  std::shared_ptr<const Group> group(std::int64_t key) const;

  /// The objects that were last seen in a room or have a usual place there, by serial.
  std::vector<ObjectId> residents(int room) const;
  /// The first few dozen real objects of a category.
  std::vector<ObjectId> oldest_of_category(const std::string& category) const;
  const Gallery& gallery() const { return gallery_; }

  /// The number of objects that more likely than not are real.
  std::size_t real_objects() const { return real_objects_; }
  std::size_t named_objects() const { return named_objects_; }

 private:
  void index(const std::shared_ptr<const Group>& group);
  void unindex(const Group& group);

  std::shared_ptr<const Site> site_ = std::make_shared<Site>();
  std::shared_ptr<const Projection> projection_ = std::make_shared<Projection>();
  Rooms rooms_;
  std::unordered_map<std::int64_t, std::shared_ptr<const Group>> groups_;

  std::unordered_map<LocationId, int> room_of_;
  std::map<ObjectId, Entry> objects_;
  std::map<std::string, ObjectId> names_;
  std::map<std::string, ObjectId> markers_;
  std::set<ObjectId> confused_;
  std::unordered_map<int, std::map<std::int64_t, ObjectId>> residents_;
  std::set<std::pair<ObjectId, ObjectId>> merges_;  ///< Into which, and from which.
  std::unordered_map<std::string, std::map<std::int64_t, ObjectId>> categories_;
  Gallery gallery_;
  std::size_t real_objects_ = 0;
  std::size_t named_objects_ = 0;
};

inline bool is_real(const Object& object) { return object.reality() > 0.5 && object.standing == Standing::kListed; }

}  // namespace lastseen
