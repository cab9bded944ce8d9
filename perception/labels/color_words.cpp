#include "perception/labels/color_words.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace lastseen {

namespace {

const char* word_for(const Rgb& color) {
  const float red = color[0];
  const float green = color[1];
  const float blue = color[2];
  const float value = std::max({red, green, blue});
  const float chroma = value - std::min({red, green, blue});
  if (value < 32 || (value < 60 && chroma < 18)) return "black";
  // Cameras tint what is white, most often towards blue.
  if (chroma < (blue == value ? 0.28F : 0.18F) * value || chroma < 14) return value > 150 ? "white" : "grey";

  const float sextant = value == red     ? (green - blue) / chroma
                        : value == green ? 2 + (blue - red) / chroma
                                         : 4 + (red - green) / chroma;
  const float hue = std::fmod(60 * sextant + 360, 360.0F);
  const float saturation = chroma / value;
  if (hue < 10 || hue > 322) return saturation < 0.5F && value > 150 ? "pink" : saturation < 0.5F ? "brown" : "red";
  if (hue < 42 && saturation < 0.4F && value > 120) return "beige";
  if (hue < 42) return value > 140 && saturation > 0.5F ? "orange" : "brown";
  if (hue < 66 && value > 130) return "yellow";
  if (hue < 175) return "green";
  if (hue < 258) return "blue";
  return hue > 305 && value > 140 ? "pink" : "purple";
}

}  // namespace

Guess color_words_for(const std::vector<Rgb>& colors) {
  // People name a thing for its hue, even if much of it is in shade or plain.
  std::map<std::string, float> weights;
  float total = 0;
  for (const Rgb& color : colors) {
    const std::string word = word_for(color);
    const float weight = word == "black" || word == "grey" || word == "white" ? 0.6F : 1;
    weights[word] += weight;
    total += weight;
  }
  std::vector<Vote> votes;
  for (const auto& [word, weight] : weights) votes.push_back({word, 0.9F * weight / total});
  return likeliest_of(std::move(votes));
}

std::string_view plain_color_word(std::string_view word) {
  static const std::map<std::string_view, std::string_view> kWords{
      {"black", "black"},    {"white", "white"},   {"grey", "grey"},    {"red", "red"},       {"orange", "orange"},
      {"yellow", "yellow"},  {"green", "green"},   {"blue", "blue"},    {"purple", "purple"}, {"pink", "pink"},
      {"brown", "brown"},    {"beige", "beige"},   {"gray", "grey"},    {"silver", "grey"},   {"navy", "blue"},
      {"turquoise", "blue"}, {"violet", "purple"}, {"lilac", "purple"}, {"maroon", "red"},    {"gold", "yellow"},
      {"cream", "beige"},    {"tan", "beige"},     {"olive", "green"}};
  const auto found = kWords.find(word);
  return found == kWords.end() ? std::string_view() : found->second;
}

}  // namespace lastseen
