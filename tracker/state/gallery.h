#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "tracker/state/group.h"

namespace lastseen {

/// The looks of all objects, packed for the one search that spans the site: which objects could have jumped here.
class Gallery {
 public:
  struct Matches {
    Kin kin;
    /// Those that best combine looking like it with being likely to have moved, best first. The best of those that
    /// share only their shape with it follow.
    std::vector<ObjectId> candidates;
  };

  void insert(const Object& object);
  void erase(const Object& object);

  /// `likelihood` is that of `feature`. Only objects whose serial is below `before` take part.
  Matches search(const Feature& feature, const std::string& label, const FeatureLikelihood& likelihood, int count,
                 std::int64_t before = std::numeric_limits<std::int64_t>::max()) const;

 private:
  struct Entry {
    ObjectId id = 0;
    std::int64_t serial = 0;
    std::size_t label = 0;
    float variance = 0;
    float log_variance = 0;  ///< Of its next sighting.
    float bias = 0;          ///< Minus twice the log of its chance of having moved.
    bool real = false;
  };
  struct Shelf {
    std::vector<Entry> entries;
    std::vector<float> looks;

    auto look(std::size_t slot, Eigen::Index dims) const {
      return Eigen::VectorXf::Map(looks.data() + slot * dims, dims);
    }
  };

  static Kin describe(const Shelf& shelf, std::vector<std::size_t>& slots, const Feature& feature,
                      float noise_variance);
  std::vector<ObjectId> alike_in_shape(const Feature& feature, int count, std::int64_t before) const;

  std::map<std::string, Shelf> shelves_;
  std::unordered_map<ObjectId, std::size_t> slots_;
};

}  // namespace lastseen
