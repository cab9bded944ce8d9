#pragma once

#include <numeric>
#include <utility>
#include <vector>

namespace lastseen {

/// Union-find over 0..count-1. The least member of a set stands for it, so results do not depend on joining order.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), 0); }

  int find(int member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }

  /// Returns the member that stands for the union.
  int join(int first, int second) {
    int a = find(first);
    int b = find(second);
    if (a > b) std::swap(a, b);
    parent_[b] = a;
    return a;
  }

  /// Every set, its members ascending, in the order of their least members.
  std::vector<std::vector<int>> sets() {
    std::vector<std::vector<int>> result;
    std::vector<std::size_t> slot(parent_.size());
    for (int member = 0; member < static_cast<int>(parent_.size()); ++member) {
      const int root = find(member);
      if (root == member) {
        slot[root] = result.size();
        result.emplace_back();
      }
      result[slot[root]].push_back(member);
    }
    return result;
  }

 private:
  std::vector<int> parent_;
};

}  // namespace lastseen
