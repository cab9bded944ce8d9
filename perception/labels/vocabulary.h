#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/geometry.h"
#include "core/votes.h"

namespace lastseen {

/// A kind of thing that a label model may name.
struct Category {
  std::string word;
  std::vector<std::string> synonyms;  ///< Other words that people may search for it by.
  float smallest_m = 0;               ///< Of its longest side.
  float largest_m = 0;
  std::vector<int> imagenet;  ///< The classes of ImageNet-1k that are of this kind.

  bool fits(float longest_side_m) const {
    return longest_side_m > 0.7F * smallest_m && longest_side_m < 1.4F * largest_m;
  }
};

const std::vector<Category>& categories();

/// The categories that go by a word.
std::vector<const Category*> categories_called(std::string_view word);

/// A model's votes, less those for kinds of thing that never have the size of these points. A picture has no scale.
Guess weighed_by_size(std::vector<Vote> votes, const std::vector<Point>& points);

}  // namespace lastseen
