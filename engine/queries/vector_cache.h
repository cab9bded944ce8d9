#pragma once

#include <mutex>
#include <unordered_map>

#include "storage/derived/specimens.h"

namespace lastseen {

/// The embeddings that searches need, a byte for each component. Safe from several threads.
class VectorCache {
 public:
  /// The cosine of a unit vector with that part of each stay's embedding; -1 where it has none of this descriptor.
  std::vector<float> compare(Database& database, const std::string& descriptor, const std::vector<StayId>& stays,
                             Eigen::VectorXf Embedding::*part, const Eigen::VectorXf& vector);

 private:
  struct Coarse {
    std::vector<std::int8_t> values;  ///< Padded to whole blocks.
    float scale = 0;

    static Coarse from(const Eigen::VectorXf& vector);
    float dot(const Coarse& other) const;
  };
  struct Entry {
    Coarse look;
    Coarse meaning;
  };

  std::mutex mutex_;
  std::int64_t version_ = 0;
  std::unordered_map<StayId, Entry> entries_;
};

}  // namespace lastseen
