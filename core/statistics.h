#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace lastseen {

/// The value that this share of the others lie below. There must be at least one.
template <class Value>
Value quantile_of(std::vector<Value> values, double share) {
  const auto nth = values.begin() + std::min(static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size())),
                                             std::ssize(values) - 1);
  std::ranges::nth_element(values, nth);
  return *nth;
}

/// At most this many of the items, evenly spread and in their order.
template <class Item>
std::vector<Item> evenly(const std::vector<Item>& items, std::size_t most) {
  const std::size_t count = std::min(items.size(), most);
  std::vector<Item> chosen;
  chosen.reserve(count);
  for (std::size_t i = 0; i < count; ++i) chosen.push_back(items[i * items.size() / count]);
  return chosen;
}

}  // namespace lastseen
