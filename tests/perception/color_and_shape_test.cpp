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

TEST(ColorAndShape, TaperTellsApartThingsOfOneColorAndSize) {
  const auto column = [](float top_radius, float facing) {
    Specimen specimen;
    for (int level = 0; level < 20; ++level) {
      for (int i = 0; i < 15; ++i) {
        const float angle = facing + 0.21F * static_cast<float>(i);
        const float radius = level < 13 ? 0.06F : top_radius;
        specimen.points.emplace_back(radius * std::cos(angle), radius * std::sin(angle),
                                     0.015F * static_cast<float>(level));
      }
    }
    return describe_color_and_shape(specimen).values;
  };
  EXPECT_LT((column(0.015F, 0) - column(0.015F, 2)).norm(), 0.5);
  EXPECT_GT((column(0.015F, 0) - column(0.06F, 0)).norm(), 4);
}

}  // namespace lastseen::test
