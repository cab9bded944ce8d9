#include "tests/support/running_engine.h"
#include "tests/support/watched_site.h"

namespace lastseen::test {

TEST(People, OneWhoSitsStillForTenSweepsIsNoObject) {
  RunningEngine engine;
  const sim::Rig rig{.camera = table_rig().camera, .pans = 6, .tilts_degrees = {20}};
  const sim::Body chair = sim::chair("chair", {40, 90, 200}).at(sim::floor_spots()[1]);
  engine.images(0, 0, {}, rig);
  for (int hours = 1; hours <= 10; ++hours)
    engine.images(hours, 0, {sim::seated_person().at(sim::floor_spots()[0], 1), chair}, rig);
  EXPECT_THAT(engine.detections(10), SizeIs(2));
  const Queries queries = engine.ask();
  ASSERT_EQ(queries.belief().real_objects(), 1);
  EXPECT_THAT(queries.title_of(*queries.belief().objects().begin()->second.object), testing::StartsWith("blue object"));
}

TEST(People, WhatIsTakenForOneCanStillBeNamed) {
  WatchedSite site;
  Detection doll = thing(0, 1, 1, 5, "Doll");
  doll.label = "person";
  site.look(0, 0, {doll});
  EXPECT_GT(site.chance("Doll", 0, 0), 0.9);
}

TEST(Categories, NewObjectTakesItsHabitsFromItsKind) {
  WatchedSite site;
  const auto labelled = [](Detection detection, const char* label) {
    detection.label = label;
    return detection;
  };
  // Trolleys change rooms every four hours and cabinets never do. No two things look alike.
  for (int round = 0; round < 40; ++round) {
    for (int room = 0; room < 2; ++room) {
      std::vector<Detection> seen{labelled(thing(room, 1, 1, 20.0F * static_cast<float>(room)), "cabinet")};
      for (int i = 0; i < 4 && room == round % 2; ++i)
        seen.push_back(labelled(thing(room, 3, 1 + i, 40 + 20.0F * static_cast<float>(i)), "trolley"));
      site.look(4 * round + room, room, seen);
    }
  }
  site.look(160, 2,
            {labelled(thing(2, 1, 1, -30, "Trolley"), "trolley"), labelled(thing(2, 3, 3, -60, "Cabinet"), "cabinet")});
  EXPECT_LT(site.chance("Trolley", 2, 168), site.chance("Cabinet", 2, 168) - 0.15);
}

}  // namespace lastseen::test
