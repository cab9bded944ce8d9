#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <type_traits>
#include <vector>

namespace lastseen {

/// Calls `function` with 0 to `count - 1`, in parallel. It is no template, since TBB's loop is slow to compile.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& function);

/// `function` of each item, in the items' order whatever the number of threads.
template <class Items, class Function>
auto parallel_map(Items& items, const Function& function) {
  std::vector<std::invoke_result_t<Function, decltype(items[0])>> results(items.size());
  parallel_for(items.size(), [&](std::size_t i) { results[i] = function(items[i]); });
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
