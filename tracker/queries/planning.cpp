#include "tracker/queries/planning.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lastseen {
namespace {

constexpr std::size_t kExactSpots = 12;

/// Dynamic programming over the set visited and the last of them. A leg costs its time times the chance of still
/// searching, which depends on the set alone.
std::vector<int> best_order(const Waypoint& start, const std::vector<SearchSpot>& spots, const std::vector<int>& chosen,
                            const TravelCosts& costs, Sought sought) {
  const std::size_t count = chosen.size();
  const std::size_t all = (std::size_t{1} << count) - 1;
  // For each set and last spot, where `count` stands for the start: the cost of finishing, and the next spot.
  std::vector<std::pair<double, std::size_t>> rest((all + 1) * (count + 1), {0, 0});
  const auto at = [&](std::size_t set, std::size_t last) -> auto& { return rest[set * (count + 1) + last]; };
  for (std::size_t set = all; set-- > 0;) {
    double searching = 1;
    for (std::size_t i = 0; i < count; ++i) {
      if ((set >> i & 1U) != 0) searching -= spots[chosen[i]].probability * (sought == Sought::kAny ? searching : 1);
    }
    for (std::size_t last = 0; last <= count; ++last) {
      auto& best = at(set, last) = {std::numeric_limits<double>::infinity(), 0};
      for (std::size_t next = 0; next < count; ++next) {
        if ((set >> next & 1U) != 0) continue;
        const double leg =
            costs.seconds(last == count ? start : spots[chosen[last]].waypoint, spots[chosen[next]].waypoint);
        best = std::min(best, {searching * leg + at(set | std::size_t{1} << next, next).first, next});
      }
    }
  }
  std::vector<int> order;
  for (std::size_t set = 0, last = count; set != all; set |= std::size_t{1} << last) {
    last = at(set, last).second;
    order.push_back(chosen[last]);
  }
  return order;
}

double entropy_bits(double p) { return p <= 0 || p >= 1 ? 0 : -p * std::log2(p) - (1 - p) * std::log2(1 - p); }

}  // namespace

double TravelCosts::seconds(const Waypoint& from, const Waypoint& to) const {
  return search_s + (from.map == to.map ? (to.position - from.position).norm() / metres_per_second : change_map_s);
}

std::vector<int> search_order(const Waypoint& start, const std::vector<SearchSpot>& spots, const TravelCosts& costs,
                              Sought sought) {
  std::vector<int> order(spots.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int i) { return spots[i].probability; });
  const auto rest = order.begin() + static_cast<std::ptrdiff_t>(std::min(order.size(), kExactSpots));
  std::ranges::copy(best_order(start, spots, {order.begin(), rest}, costs, sought), order.begin());
  for (auto next = rest; next != order.end(); ++next) {
    const Waypoint& here = spots[*(next - 1)].waypoint;
    std::iter_swap(next, std::ranges::max_element(next, order.end(), {}, [&](int i) {
                     return spots[i].probability / costs.seconds(here, spots[i].waypoint);
                   }));
  }
  return order;
}

double bits_from_a_look(double probability, double detection_rate) {
  return entropy_bits(probability * detection_rate) - probability * entropy_bits(detection_rate);
}

}  // namespace lastseen
