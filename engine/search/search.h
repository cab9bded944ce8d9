#pragma once

#include "engine/queries/queries.h"
#include "engine/search/scope.h"
#include "engine/search/words.h"

namespace lastseen {

struct Matches {
  struct Match {
    const Object* object = nullptr;
    float score = 0;  ///< From 0 to 1.
  };

  std::vector<Match> best;  ///< Best first.
  std::size_t count = 0;    ///< Of all that match.
  bool ambiguous = false;   ///< The first is not clearly the one.
  bool elsewhere = false;   ///< The words end with a place, and none of them was last seen there.
};

// Networks are slow, so a question is made before the queries that answer it.

class WordQuestion {
 public:
  /// Throws if there is no word in it, or too many.
  WordQuestion(const Describer& describer, std::string text, const LocationTable& locations);

  Matches answer(const Queries& queries, std::size_t limit) const;

 private:
  /// What is asked for, without where it should be.
  std::vector<Matches::Match> things(const Queries& queries) const;

  const Describer& describer_;
  std::string text_;
  Scope scope_;
  PlacedWords words_;
  Eigen::VectorXf meaning_;  ///< Of `words_.thing`.
};

class PictureQuestion {
 public:
  /// `bytes` are a JPEG or a PNG.
  PictureQuestion(const Describer& describer, std::string_view bytes, const Limits& limits);

  Matches answer(const Queries& queries, std::size_t limit) const;

 private:
  std::string descriptor_;
  Eigen::VectorXf look_;
};

}  // namespace lastseen
