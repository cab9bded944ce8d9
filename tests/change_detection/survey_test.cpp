#include "change_detection/survey.h"

#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

/// A detector that draws a box around all that is red, and so finds the mug.
class SurveyTest : public testing::Test {
 protected:
  SurveyTest() {
    room.then = [this](Changes& changes, const SweepInput& input, RangeCache& cache) {
      Survey survey(changes, input, cache, room.options);
      for (const Find& find :
           survey.look([this](const KeyFrame&, const ColorImage& picture) { return propose(picture); }))
        survey.begin(find, survey.stay_of(find), confidence);
    };
  }

  std::vector<Proposal> propose(const ColorImage& picture) {
    runs += 1;
    Eigen::AlignedBox2d box;
    for (int v = 0; v < picture.height; ++v) {
      for (int u = 0; u < picture.width; ++u) {
        if (picture(u, v)[0] > 3 * picture(u, v)[1] + 20) box.extend(Vec2(u, v));
      }
    }
    if (box.isEmpty()) return {};
    return {
        {{"mug", 0.3, box.min().x() - 1, box.min().y() - 1, box.max().x() + 1, box.max().y() + 1}, {{"mug", 0.3F}}}};
  }

  WatchedRoom room;
  const sim::Body mug = kRedMug.at(on_table(4.3F, 2));
  float confidence = 0.9F;
  int runs = 0;
};

TEST_F(SurveyTest, ThingThatNeverMovedIsOneStayCutFromItsTable) {
  const Changes changes = room.sweep({mug});
  ASSERT_THAT(changes.found, SizeIs(1));
  const StaySighting& sighting = changes.found[0].sightings.at(0);
  EXPECT_EQ(sighting.source, Source::kRecognized);
  EXPECT_LT(room.error(sighting, "mug"), 0.03);
  EXPECT_LT(sighting.size.maxCoeff(), 0.16);
}

TEST_F(SurveyTest, GeometryAloneConfirmsItAndEndsIt) {
  const StayId stay = room.sweep({mug}).found.at(0).id;
  const int first_runs = runs;
  EXPECT_EQ(room.sweep({mug}).confirmed.at(0).first, stay);
  const Changes taken = room.sweep({});
  EXPECT_THAT(taken.coverage.ended, ElementsAre(stay));
  EXPECT_THAT(taken.found, IsEmpty());
  EXPECT_EQ(runs, first_runs);
}

TEST_F(SurveyTest, DoubtfulFindDoesNotHideTheChangeWhenItGoes) {
  confidence = 0.2F;
  room.sweep({mug});
  const Changes taken = room.sweep({});
  ASSERT_THAT(taken.found, SizeIs(1));
  EXPECT_EQ(taken.found[0].sightings.front().source, Source::kBackward);
}

TEST_F(SurveyTest, DoubtfulChangeAtAFindCountsAgainstItsSpot) {
  room.options.weights = weights_that_give(0.4F);
  room.sweep({mug});
  const sim::Body pushed = kRedMug.at(on_table(4.3F, 2.09F));
  const Changes changes = room.sweep({pushed});
  EXPECT_THAT(changes.coverage.ended, SizeIs(1));
  EXPECT_THAT(changes.memory.flicker, testing::Not(IsEmpty()));
}

TEST_F(SurveyTest, ThingThatChangeDetectionHasFoundIsNotFoundAgain) {
  const auto survey = std::exchange(room.then, nullptr);
  room.sweep({});
  room.then = survey;
  const Changes changes = room.sweep({mug});
  EXPECT_GT(runs, 0);
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_EQ(changes.found[0].sightings.front().source, Source::kForward);
}

TEST_F(SurveyTest, SureFindIsKeptThoughItTakesUpThePlaceOfAnother) {
  room.then = [this](Changes& changes, const SweepInput& input, RangeCache& cache) {
    Survey survey(changes, input, cache, room.options);
    const Find find =
        survey.look([this](const KeyFrame&, const ColorImage& picture) { return propose(picture); }).at(0);
    for (const float each : {0.9F, 0.7F, 0.3F}) survey.begin(find, survey.stay_of(find), each);
  };
  EXPECT_THAT(room.sweep({mug}).found, SizeIs(2));
}

TEST_F(SurveyTest, RoomOfManyFramesStaysWithinItsBudget) {
  sim::Rig rig = table_rig();
  rig.pans = 18;
  rig.arc_degrees = 360;
  room.sweep({mug}, rig);
  room.sweep({mug}, rig);
  EXPECT_THAT(runs, testing::AllOf(testing::Gt(8), testing::Le(25)));
}

}  // namespace lastseen::test
