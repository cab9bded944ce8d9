#include "engine/search/scope.h"

#include <fmt/ranges.h>

#include "core/text.h"
#include "engine/search/words.h"

namespace lastseen {
namespace {

/// Spaces do not count in the name of a place, so "floor 2" is the map "floor2".
std::string run_together(std::string_view name) { return fmt::format("{}", fmt::join(words_in(name), "")); }

/// The locations that each name stands for. A location's own name goes before a map's.
std::unordered_map<std::string, std::set<LocationId>> places_by_name(const LocationTable& locations) {
  std::unordered_map<std::string, std::set<LocationId>> places;
  std::map<std::string, std::set<LocationId>> maps;
  for (const Location& location : locations.all()) {
    if (location.merged_into) continue;
    const std::string name = run_together(location.name);
    places[name].insert(location.id);
    if (parse_integer(name)) places["room" + name].insert(location.id);
    maps[location.map()].insert(location.id);
  }
  if (maps.size() < 2) return places;
  for (const auto& [map, heads] : maps) {
    const std::string name = run_together(map);
    places.try_emplace("floor" + name, heads);
    places.try_emplace(name + "floor", heads);
    if (!parse_integer(name)) places.try_emplace(name, heads);  // "Mug 2" is a title.
  }
  return places;
}

bool leads_to_a_place(const std::string& word) { return word == "on" || is_filler(word); }

}  // namespace

Scope scope_of(std::string_view question, const LocationTable& locations) {
  const std::vector<std::string> words = words_in(question);
  const auto places = places_by_name(locations);
  for (auto length = std::ssize(words) - 1; length > 0; --length) {
    for (auto at = std::ssize(words) - length; at >= 0; --at) {
      const auto first = words.begin() + at;
      const auto last = first + length;
      const auto place = places.find(fmt::format("{}", fmt::join(first, last, "")));
      if (place == places.end() || std::all_of(first, last, is_filler)) continue;
      std::vector<std::string> rest(words.begin(), first);
      rest.insert(rest.end(), last, words.end());
      while (!rest.empty() && leads_to_a_place(rest.back())) rest.pop_back();
      if (!rest.empty()) return {fmt::format("{}", fmt::join(rest, " ")), place->second, last == words.end()};
    }
  }
  return {std::string(question)};
}

}  // namespace lastseen
