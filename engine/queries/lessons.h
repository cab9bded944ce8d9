#pragma once

#include <mutex>
#include <unordered_map>

#include "perception/describer.h"
#include "storage/sqlite/database.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// What a site has taught: its own kinds, and the look of each object that a person has labelled. They are applied
/// when a question is asked, so that taking one back changes no history. Safe from several threads.
class Lessons {
 public:
  struct Lesson {
    std::string label;
    Eigen::VectorXf look;   ///< Of an example, or empty if it is taught by
    Eigen::VectorXf words;  ///< the meaning of its label.
    float size_m = 0;       ///< Of the example, if that is known.
  };

  Lessons(const Describer& describer, std::vector<Lesson> lessons)
      : describer_(describer), lessons_(std::move(lessons)) {}

  /// The label of the lesson that fits the object best; empty if none fits.
  Vote label_of(Database& database, const Object& object) const;

 private:
  Vote label_of(const Embedding& embedding, float size_m) const;

  const Describer& describer_;
  std::vector<Lesson> lessons_;
  mutable std::mutex mutex_;
  mutable std::unordered_map<StayId, Vote> by_stay_;
  mutable std::int64_t version_ = 0;  ///< Of the descriptions behind those.
};

/// Prepares lessons again only when they have changed. Safe from several threads.
class LessonCache {
 public:
  explicit LessonCache(const Describer& describer) : describer_(describer) {}

  /// Null if nothing has been taught.
  std::shared_ptr<const Lessons> get(Database& database, const Belief& belief);

 private:
  const Describer& describer_;
  std::mutex mutex_;
  std::string key_;
  std::shared_ptr<const Lessons> lessons_;
};

}  // namespace lastseen
