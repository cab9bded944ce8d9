#include "engine/queries/attribute_filter.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json.h"

namespace lastseen {

std::string attribute_key(std::string_view given) {
  std::string key = folded(as_it_looks(given));
  check_name(key, "an attribute's key");
  if (key.find('=') != std::string::npos)
    fail(Fault::kInvalid, "an attribute's key must have no \"=\", unlike {}", quote(given));
  return key;
}

AttributeFilter::AttributeFilter(const std::vector<std::string>& with, const std::vector<std::string>& without) {
  for (const auto* list : {&with, &without}) {
    for (const std::string& text : *list) {
      const std::size_t sign = text.find('=');
      conditions_.push_back({attribute_key(text.substr(0, sign)), std::nullopt, list == &with});
      if (sign != std::string::npos) conditions_.back().value = folded(as_it_looks(text.substr(sign + 1)));
    }
  }
}

bool AttributeFilter::passes(const Attributes& attributes) const {
  return std::ranges::all_of(conditions_, [&](const Condition& condition) {
    const auto found = attributes.find(condition.key);
    const bool met =
        found != attributes.end() && (!condition.value || folded(as_it_looks(found->second)) == condition.value);
    return met == condition.wanted;
  });
}

}  // namespace lastseen
