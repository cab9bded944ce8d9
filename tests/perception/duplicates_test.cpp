#include <gmock/gmock.h>

#include "perception/networks/detector.h"

namespace lastseen {
namespace {

TEST(WithoutDuplicates, KeepsTheSurerOfTwoAndThingsThatOnlyOverlap) {
  const std::vector<Rectangle> kept = without_duplicates({{"car", 0.92, 10, 0, 110, 50},
                                                          {"truck", 0.93, 1, 0, 101, 50},
                                                          {"car", 0.99, 0, 0, 100, 50},
                                                          {"car", 0.95, 40, 0, 140, 50},
                                                          {"person", 0.91, 0, 0, 80, 50}});
  using testing::Field;
  EXPECT_THAT(kept, testing::ElementsAre(Field(&Rectangle::score, 0.99), Field(&Rectangle::score, 0.95),
                                         Field(&Rectangle::score, 0.91)));
}

}  // namespace
}  // namespace lastseen
