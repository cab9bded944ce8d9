#pragma once

#include "engine/queries/queries.h"
#include "engine/search/words.h"

namespace lastseen {

/// Below this, an object is only a candidate.
constexpr float kSureScore = 0.5F;

/// Throws if there is no word in it, or too many.
void check_words(const std::string& text);

/// Scores objects from 0 to 1 by the words that are known of them: names, labels, colours, tags and attributes.
class WordScorer {
 public:
  WordScorer(const Queries& queries, const std::string& text);

  /// If its picture is known not to fit the words, a label that a model gave it counts only for the very word.
  float score(const Object& object, bool picture_differs = false);

 private:
  using Words = std::vector<std::string>;

  /// The words of an object's attributes and tags.
  struct Given {
    Words values;  ///< These can say what it is. With "in use=yes", the key is among them.
    Words keys;    ///< These only go with others, as in "wheelchair ward B".

    void add(const std::string& key, const std::string& value);
  };

  /// For an object that is called `name`, which may be empty.
  float score_as(const Object& object, const Words& name, const Given& given, const Guess& category);
  /// If the question has a word too many for a name.
  float score_in_part(const Words& name, const std::vector<float>& fits);
  float as_category(Term& term, const Guess& category, const Track& track);

  const Queries& queries_;
  Words words_;
  std::vector<Term> terms_;
  std::vector<Term> compounds_;        ///< Each term with the next.
  const Category* phrased_ = nullptr;  ///< The kind that all its terms together stand for, such as "remote control".
  std::unordered_map<std::string, std::string> names_;
  std::unordered_map<ObjectId, Given> given_;
  std::vector<Words> rooms_;
  std::unordered_map<std::string, Words> label_words_;
  bool only_qualifies_ = false;  ///< It asks only for a colour or a location.
};

}  // namespace lastseen
