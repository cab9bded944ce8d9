#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "tracker/group.h"

namespace lastseen {

/// The looks of all objects, packed for the one search that spans the site: which objects could have jumped here.
class Gallery {
 public:
  void insert(const Object& object);
  void erase(const Object& object);

  /// The objects that best combine looking like the detection with being likely to have moved, best first.
  std::vector<ObjectId> search(const Detection& detection, float noise_variance, int count) const;

  /// The number of objects in a feature space.
  std::size_t size(const std::string& space) const;

 private:
  struct Entry {
    ObjectId id = 0;
    std::int64_t serial = 0;
    std::size_t label = 0;
    float precision = 0;
    float bias = 0;
  };
  struct Shelf {
    std::vector<Entry> entries;
    std::vector<float> looks;
  };

  std::map<std::string, Shelf> shelves_;
  std::unordered_map<ObjectId, std::size_t> slots_;
};

}  // namespace lastseen
