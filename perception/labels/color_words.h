#pragma once

#include <string_view>
#include <vector>

#include "core/image.h"
#include "core/votes.h"

namespace lastseen {

/// The share of some colours that goes by each of a dozen plain words.
Guess color_words_for(const std::vector<Rgb>& colors);

/// The one of those words that means the same, as "grey" for "silver"; empty if this is no word for a colour.
std::string_view plain_color_word(std::string_view word);

}  // namespace lastseen
