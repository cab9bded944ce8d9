#pragma once

#include <tbb/parallel_for.h>

#include <algorithm>
#include <iterator>
#include <type_traits>
#include <vector>

namespace lastseen {

/// `function` of each item, in the items' order whatever the number of threads.
template <class Items, class Function>
auto parallel_map(Items& items, const Function& function) {
  std::vector<std::invoke_result_t<Function, decltype(items[0])>> results(items.size());
  tbb::parallel_for(std::size_t{0}, items.size(), [&](std::size_t i) { results[i] = function(items[i]); });
  return results;
}

/// The items of all the lists, in order.
template <class Item>
std::vector<Item> flattened(std::vector<std::vector<Item>> lists) {
  std::vector<Item> items;
  for (std::vector<Item>& list : lists) std::ranges::move(list, std::back_inserter(items));
  return items;
}

}  // namespace lastseen
