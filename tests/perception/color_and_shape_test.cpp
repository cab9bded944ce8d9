#include "perception/appearance/color_and_shape.h"

#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

TEST(ColorAndShape, OneThingInAnotherPlaceAndLightIsNearerThanAnotherColorOrShape) {
  const auto describe = [](const sim::Body& body, float light) {
    WatchedRoom room;
    sim::Rig rig = table_rig();
    room.sweep({}, rig);
    rig.light = light;
    return describe_color_and_shape(room.sweep({body}, rig).found.at(0).specimen).values;
  };
  const Eigen::VectorXf mug = describe(kRedMug.at(on_table(4.1F, 2)), 1);
  const float same = (describe(kRedMug.at(on_table(4.3F, 1.5F), 2), 0.75F) - mug).norm();
  EXPECT_LT(same, 4);
  EXPECT_GT((describe(sim::mug("green", {40, 160, 60}).at(on_table(4.1F, 2)), 1) - mug).norm(), 2 * same);
  EXPECT_GT((describe(sim::bottle("red", kRedMug.color).at(on_table(4.1F, 2)), 1) - mug).norm(), 2 * same);
}

}  // namespace lastseen::test
