#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/geometry.h"
#include "core/votes.h"

namespace lastseen {

/// A kind of thing that a label model may name.
struct Category {
  enum class Role {
    kPortable,  ///< It can be carried or wheeled.
    kWorn,      ///< Likewise, and it may be found on a person.
    kFurniture,
    kBuilding,  ///< Models are asked for it only so that they do not take it for a thing.
  };

  std::string word;
  std::vector<std::string> synonyms;  ///< Other words that people may search for it by.
  float smallest_m = 0;               ///< Of its longest side.
  float largest_m = 0;
  std::vector<int> imagenet;         ///< The classes of ImageNet-1k that are of this kind.
  std::vector<std::string> phrases;  ///< What models of words and pictures are asked for.
  Role role = Role::kPortable;

  bool fits(float longest_side_m) const {
    return longest_side_m > 0.7F * smallest_m && longest_side_m < 1.4F * largest_m;
  }
};

const std::vector<Category>& categories();

/// By its word or one of its phrases; null if there is none.
const Category* category_with_phrase(std::string_view phrase);
/// What the vocabulary does not know counts as portable.
Category::Role role_of(std::string_view word);

/// The categories that go by a word.
std::vector<const Category*> categories_called(std::string_view word);

/// The same word, or one that the other goes by, such as "desk" and "table".
bool are_akin(std::string_view word, std::string_view other);

/// 0 if it has no vote.
float weight_of(const Guess& guess, std::string_view word);

/// A model's votes, less those for kinds of thing that never have this longest side, if it is known. A picture has no
/// scale.
Guess weighed_by_size(std::vector<Vote> votes, float size_m);

}  // namespace lastseen
