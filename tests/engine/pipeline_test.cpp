#include "tests/support/running_engine.h"

namespace lastseen::test {

class PipelineTest : public testing::Test {
 protected:
  RunningEngine site;
  const sim::Body here = kRedMug.at(on_table(4.1F, 1.6F));
  const sim::Body there = kRedMug.at(on_table(4.2F, 2.3F), 1);
};

TEST_F(PipelineTest, MugAppearsMovesGoesMissingAndJumps) {
  site.images(0, 0, {});
  site.images(0.5, 1, {});
  site.images(2, 0, {here});
  site.name("mug", 2);
  site.images(4, 0, {here});
  site.images(6, 0, {there});
  site.images(8, 0, {});
  EXPECT_LT(site.chances("mug", 8)["kitchen"], site.chances("mug", 8)["lounge"]);
  site.images(8.5, 1, {here});
  EXPECT_GT(site.chances("mug", 8.5)["lounge"], 0.9);
  EXPECT_GT(site.chances("mug", 3)["kitchen"], 0.99);
  const std::vector<EventKind> story{EventKind::kAppeared, EventKind::kMoved, EventKind::kMissing, EventKind::kJumped};
  EXPECT_EQ(site.events("mug"), story);

  site.images(3, 0, {here});  // Late, and so all of the above is replayed.
  EXPECT_EQ(site.events("mug"), story);
  const Queries queries = site.ask();
  std::vector<int> sightings;
  for (const Spell& spell : queries.history(queries.object("mug"))) sightings.push_back(spell.sightings);
  EXPECT_THAT(sightings, ElementsAre(1, 1, 3));
}

TEST_F(PipelineTest, ThingNamedInItsFirstSweepIsFoundAtItsNewPlace) {
  site.images(0, 0, {here});
  EXPECT_THAT(site.detections(0), IsEmpty());
  site.images(0.001, 0, {there});
  site.name("mug", 0);
  const Queries queries = site.ask();
  const Hypothesis best = queries.where(queries.object("mug"), hour(0.001)).hypotheses.at(0);
  EXPECT_GT(best.probability, 0.9);
  EXPECT_NEAR(best.position.y(), 2.3, 0.05);
}

TEST_F(PipelineTest, BackwardDetectionBeyondTheHorizonStillJoinsTheObject) {
  site.images(0, 0, {here});
  site.images(1000, 0, {there});
  site.name("mug", 0);
  EXPECT_NEAR(site.ask().object("mug").likeliest().position.y(), 2.3, 0.05);
}

TEST_F(PipelineTest, LateSweepKeepsIdsAndNames) {
  site.images(0, 0, {});
  site.images(4, 0, {here});
  site.name("mug", 4);
  const std::string detection = site.detection_id(4, 0);
  const ObjectId object = site.ask().object("mug").id;
  site.images(2, 0, {here});
  EXPECT_EQ(site.detections(4).at(0).detection.source, Source::kPropagated);
  EXPECT_EQ(site.detection_id(4, 0), detection);
  EXPECT_EQ(site.ask().object("mug").id, object);
}

TEST_F(PipelineTest, DetectionsDependNeitherOnOrderNorOnThreadsNorOnTheCache) {
  const std::map<int, sim::Bodies> visits{{0, {here}}, {1, {here}}, {2, {there}}, {3, {}}};
  RunningEngine other({.threads = 1, .image_cache_mb = 0});
  for (const int hours : {0, 1, 2, 3}) site.images(hours, 0, visits.at(hours));
  for (const int hours : {3, 1, 2, 0}) other.images(hours, 0, visits.at(hours));
  for (const int hours : {0, 1, 2}) {
    ASSERT_THAT(other.detections(hours), SizeIs(1));
    EXPECT_EQ(other.detections(hours)[0].detection.position, site.detections(hours).at(0).detection.position);
  }
}

TEST_F(PipelineTest, LostImagesOfAnEarlierSweepAreReportedAndStopNothing) {
  site.images(0, 0, {});
  site.restart();
  fs::remove(site.folder.path() / "images" / "00000001.pack");
  site.images(1, 0, {});
  EXPECT_EQ(site.ask().sweep("at 1").findings.at(0).code, "unreadable_image");
  site.images(2, 0, {here});
  EXPECT_THAT(site.detections(2), SizeIs(1));
}

}  // namespace lastseen::test
