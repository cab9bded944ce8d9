#include "tracker/queries/planning.h"

#include "core/random.h"
#include "tests/support/checks.h"

namespace lastseen::test {

TEST(SearchOrder, NearbyRoomComesBeforeASlightlyLikelierFarOne) {
  EXPECT_THAT(search_order({"map", {0, 0}},
                           {{{"map", {100, 0}}, 0.5}, {{"map", {2, 0}}, 0.3}, {{"upstairs", {0, 0}}, 0.2}}, {}),
              ElementsAre(1, 0, 2));
}

TEST(SearchOrder, NoPermutationIsSooner) {
  for_all(20, [](std::uint64_t seed) {
    Random random(seed);
    std::vector<SearchSpot> spots(random.below(7));
    for (SearchSpot& spot : spots)
      spot = {{"map", {random.uniform(-50, 50), random.uniform(-50, 50)}}, random.uniform() / 6};
    const Waypoint start{"map", {0, 0}};
    const auto expected_seconds = [&](const std::vector<int>& order) {
      double total = 0;
      double searching = 1;
      const Waypoint* here = &start;
      for (const int i : order) {
        total += searching * TravelCosts().seconds(*here, spots[i].waypoint);
        searching -= spots[i].probability;
        here = &spots[i].waypoint;
      }
      return total;
    };
    std::vector<int> order = search_order(start, spots, {});
    const double planned = expected_seconds(order);
    std::ranges::sort(order);
    do {
      RC_ASSERT(planned <= expected_seconds(order) + 1e-9);
    } while (std::ranges::next_permutation(order).found);
  });
}

TEST(SearchOrder, EveryOneOfManyRoomsIsVisitedOnce) {
  std::vector<SearchSpot> spots;
  for (int i = 0; i < 40; ++i) spots.push_back({{"map", {i % 7, i}}, 0.025});
  const std::vector<int> order = search_order({"map", {0, 0}}, spots, {});
  EXPECT_THAT(std::set<int>(order.begin(), order.end()), SizeIs(40));
}

TEST(BitsFromALook, DoubtIsWorthALookAndCertaintyIsNot) {
  EXPECT_DOUBLE_EQ(bits_from_a_look(0.5, 1), 1);
  EXPECT_LT(bits_from_a_look(0.5, 0.8), 0.7);
  EXPECT_NEAR(bits_from_a_look(1, 0.8), 0, 1e-12);
}

}  // namespace lastseen::test
