#include "storage/derived/beliefs.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {

using Kind = CorrectionKind;

class CorrectionsTest : public testing::Test {
 protected:
  /// A mug and a lamp are in the hall, and the den and the attic are empty.
  void SetUp() override {
    site.list(0, "hall", {mug_in_hall, lamp});
    naming = site.name("mug", 0);
    site.list(0.1, "den", {});
    site.list(0.2, "attic", {});
  }

  /// A round of the hall and the den.
  void patrol(double hours, const std::vector<Json>& hall, const std::vector<Json>& den) {
    site.list(hours, "hall", hall);
    site.list(hours + 0.5, "den", den);
  }
  /// Moves the horizon, and all that a replay can reach, past what has happened so far.
  void seal(const std::vector<Json>& hall, const std::vector<Json>& den) {
    for (const double hours : {200, 400, 600, 700}) patrol(hours, hall, den);
  }
  std::string object_at(double hours, int index = 0) {
    const StayId stay = site.detections(hours).at(index).detection.stay;
    const std::optional<ObjectId> id = site.ask().attribution(stay).object;
    return id ? object_id_text(*id) : "nothing";
  }
  std::string id_of(const std::string& name) { return object_id_text(site.ask().object(name).id); }
  std::size_t objects() { return site.ask().belief().real_objects(); }
  std::size_t spells(const std::string& name) {
    const Queries queries = site.ask();
    return queries.history(queries.object(name)).size();
  }
  std::string refusal(const CorrectionRequest& request) {
    return error_of([&] { site.correct(request); });
  }

  /// The mug went to the den, but looks so different there that it is taken for a new object.
  std::int64_t merge_the_stranger() {
    for (const double hours : {2, 4, 6}) patrol(hours, {lamp}, {stranger_in_den});
    EXPECT_EQ(objects(), 3U);
    return site.correct({.kind = Kind::kMerge, .object = object_at(6.5), .into = "mug"});
  }
  /// The mug is gone, and its twin in the den is taken for it.
  std::int64_t split_off_the_twin() {
    for (const double hours : {2, 4, 6}) patrol(hours, {lamp}, {twin_in_den});
    EXPECT_GT(site.chances("mug", 6.5)["den"], 0.9);
    return site.correct(
        {.kind = Kind::kSplit, .object = "mug", .name = "twin", .detection = site.detection_id(2.5, 0)});
  }

  const Json mug_in_hall = seen(1, 1, 10);
  const Json lamp = seen(3, 3, -10);
  const Json twin_in_den = seen(11, 1, 10);
  const Json stranger_in_den = seen(11, 1, 22);
  const Region around_lamp{{{2.5, 2.5}, {3.5, 2.5}, {3.5, 3.5}, {2.5, 3.5}}};
  RunningEngine site;
  std::int64_t naming = 0;
};

TEST_F(CorrectionsTest, RenamingFreesTheOldNameAndSurvivesAReplay) {
  const std::string mug = id_of("mug");
  const std::int64_t renaming = site.correct({.kind = Kind::kRename, .object = "mug", .name = "cup"});
  site.list(-1, "hall", {lamp});
  EXPECT_EQ(id_of("cup"), mug);
  EXPECT_THAT(error_of([&] { id_of("mug"); }), HasSubstr("no object is named"));

  const std::int64_t reuse = site.correct({.kind = Kind::kRename, .object = object_at(0, 1), .name = "mug"});
  EXPECT_EQ(id_of("mug"), object_at(0, 1));
  EXPECT_THAT(refusal({.kind = Kind::kRename, .object = "cup", .name = "mug"}), HasSubstr("in use"));
  EXPECT_THAT(error_of([&] { site.undo(renaming); }), HasSubstr("another object's"));
  site.undo(reuse);
  site.undo(renaming);
  EXPECT_EQ(id_of("mug"), mug);
}

TEST_F(CorrectionsTest, MergeJoinsHistoriesAndSteersLaterSweeps) {
  const std::int64_t merge = merge_the_stranger();
  site.list(1, "attic", {});  // Late, so the merge is replayed.
  patrol(8, {lamp}, {stranger_in_den});
  EXPECT_GT(site.chances("mug", 8.5)["den"], 0.95);
  EXPECT_EQ(object_at(2.5), id_of("mug"));
  EXPECT_EQ(object_at(8.5), id_of("mug"));
  EXPECT_EQ(spells("mug"), 2U);
  EXPECT_EQ(objects(), 2U);

  site.undo(merge);
  EXPECT_NE(object_at(8.5), id_of("mug"));
  EXPECT_EQ(object_at(8.5), object_at(2.5));
  EXPECT_EQ(spells("mug"), 1U);
}

TEST_F(CorrectionsTest, TwoThingsOfOneSweepCannotBeMerged) {
  EXPECT_THAT(refusal({.kind = Kind::kMerge, .object = object_at(0, 1), .into = "mug"}), HasSubstr("shows both"));
  EXPECT_THAT(refusal({.kind = Kind::kMerge, .object = object_at(0, 0), .into = "mug"}),
              HasSubstr("one object already"));
}

TEST_F(CorrectionsTest, SplitGivesLaterSightingsToAnotherObject) {
  const std::int64_t split = split_off_the_twin();
  patrol(8, {lamp}, {twin_in_den});
  EXPECT_LT(site.chances("mug", 8.5)["den"], 0.2);
  EXPECT_EQ(object_at(8.5), id_of("twin"));
  EXPECT_THAT(refusal({.kind = Kind::kSplit, .object = "mug", .detection = site.detection_id(0, 0)}),
              HasSubstr("only stay"));
  EXPECT_THAT(refusal({.kind = Kind::kSplit, .object = "mug", .detection = site.detection_id(0, 1)}),
              HasSubstr("not taken for"));
  site.undo(split);
  EXPECT_GT(site.chances("mug", 8.5)["den"], 0.9);
}

TEST_F(CorrectionsTest, ForgottenObjectStaysAwayThoughItIsStillSeen) {
  const std::int64_t forgetting = site.correct({.kind = Kind::kForget, .object = "mug"});
  for (const double hours : {2, 4}) patrol(hours, {mug_in_hall, lamp}, {});
  EXPECT_EQ(objects(), 1U);
  EXPECT_EQ(object_at(4), "nothing");
  EXPECT_THAT(error_of([&] { id_of("mug"); }), HasSubstr(fmt::format("undo correction {}", forgetting)));

  EXPECT_THAT(error_of([&] { site.name("cup", 4); }), HasSubstr("was forgotten"));

  const std::int64_t reuse = site.name("mug", 4, 1);
  site.undo(forgetting);
  EXPECT_EQ(object_at(4), id_of("mug (old)"));
  site.undo(reuse);
  EXPECT_EQ(object_at(4), id_of("mug"));
}

TEST_F(CorrectionsTest, NameGivenToAWholeObjectStaysWithItsFirstSighting) {
  site.undo(naming);
  for (const double hours : {2, 4, 6}) patrol(hours, {lamp}, {twin_in_den});
  const std::string mug = object_at(0);
  const std::string lamp_id = object_at(0, 1);
  site.correct({.kind = Kind::kRename, .object = mug, .name = "mug"});
  site.correct({.kind = Kind::kRename, .object = lamp_id, .name = "lamp"});
  site.correct({.kind = Kind::kSplit, .object = "mug", .detection = site.detection_id(2.5, 0)});
  EXPECT_EQ(id_of("mug"), mug);
  EXPECT_NE(object_at(6.5), mug);
  site.name("mug", 4, 0, true);
  EXPECT_EQ(std::pair(id_of("mug"), id_of("lamp")), std::pair(mug, lamp_id));
}

TEST_F(CorrectionsTest, WhatAMergeJoinedIsPartedOnlyByUndoingIt) {
  const std::int64_t merge = merge_the_stranger();
  EXPECT_THAT(refusal({.kind = Kind::kSplit, .object = "mug", .detection = site.detection_id(2.5, 0)}),
              HasSubstr(fmt::format("correction {} says", merge)));
}

TEST_F(CorrectionsTest, FirstStayCanBeSplitOffAndTheNameStaysWithTheRest) {
  for (const double hours : {2, 4, 6}) patrol(hours, {lamp}, {twin_in_den});
  const std::int64_t split =
      site.correct({.kind = Kind::kSplit, .object = "mug", .name = "twin", .detection = site.detection_id(0, 0)});
  EXPECT_EQ(object_at(0), id_of("twin"));
  EXPECT_EQ(object_at(2.5), id_of("mug"));
  EXPECT_EQ(object_at(6.5), id_of("mug"));
  site.undo(split);
  EXPECT_EQ(object_at(0), id_of("mug"));
  EXPECT_EQ(spells("mug"), 2U);
}

TEST_F(CorrectionsTest, UndoingASplitLeavesAnEarlierMergeAndNameAsTheyWere) {
  site.undo(naming);
  patrol(1, {mug_in_hall, lamp}, {});
  for (const double hours : {2, 4}) patrol(hours, {lamp}, {stranger_in_den});
  for (const double hours : {26, 28, 30}) patrol(hours, {lamp, seen(1, 4, 22)}, {});
  site.correct({.kind = Kind::kRename, .object = object_at(2.5), .name = "cup"});
  site.correct({.kind = Kind::kMerge, .object = object_at(0), .into = "cup"});
  const auto story = [&] { return std::tuple(id_of("cup"), object_at(0), object_at(30, 1), spells("cup"), objects()); };
  const auto merged = story();
  const std::int64_t split =
      site.correct({.kind = Kind::kSplit, .object = "cup", .detection = site.detection_id(26, 1)});
  EXPECT_EQ(object_at(0), id_of("cup"));
  EXPECT_NE(object_at(30, 1), id_of("cup"));
  site.undo(split);
  EXPECT_EQ(story(), merged);
}

TEST_F(CorrectionsTest, UndoIsRefusedWhileALaterCorrectionBuildsOnIt) {
  const std::int64_t split = split_off_the_twin();
  const std::int64_t forgetting = site.correct({.kind = Kind::kForget, .object = "twin"});
  EXPECT_THAT(error_of([&] { site.undo(split); }),
              HasSubstr(fmt::format("correction {} is about the object", forgetting)));
  const std::int64_t renaming = site.correct({.kind = Kind::kRename, .object = "mug", .name = "cup"});
  EXPECT_THAT(error_of([&] { site.undo(naming); }),
              HasSubstr(fmt::format("correction {} is about the name", renaming)));
  for (const std::int64_t id : {forgetting, split}) site.undo(id);
  EXPECT_GT(site.chances("cup", 6.5)["den"], 0.9);
}

TEST_F(CorrectionsTest, NotAtItsSpotLowersThatSpotMoreThanItsRoom) {
  const double before = site.chances("mug", 4)["hall"];
  site.correct(
      {.kind = Kind::kNotThere, .object = "mug", .location = "hall", .position = Vec3(1, 1, 0.5), .time = hour(4)});
  EXPECT_THAT(site.chances("mug", 4)["hall"], AllOf(testing::Gt(0.55), testing::Lt(before - 0.1)));
  const Queries queries = site.ask();
  for (const Hypothesis& place : queries.where(queries.object("mug"), hour(4)).hypotheses)
    EXPECT_TRUE(place.basis == Basis::kRoom || place.probability < 0.01);
}

TEST_F(CorrectionsTest, ThingThatCameBackToItsSpotHasTwoStaysAndAllItsHours) {
  for (int hours = 1; hours <= 12; ++hours) {
    const bool away = (hours >= 3 && hours < 8) || hours == 10;
    site.list(hours, "hall", away ? std::vector{lamp} : std::vector{mug_in_hall, lamp});
  }
  EXPECT_EQ(spells("mug"), 2U);
  const Queries queries = site.ask();
  const auto hours = queries.usual_places(queries.object("mug")).at(0).by_hour;
  EXPECT_THAT(std::vector(hours.begin() + 8, hours.begin() + 21), ElementsAre(1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1));
}

TEST_F(CorrectionsTest, NotThereHoldsSecondsAfterASighting) {
  site.correct({.kind = Kind::kNotThere, .object = "mug", .location = "hall", .time = hour(0.001)});
  EXPECT_LT(site.chances("mug", 0.001)["hall"], 0.01);
}

TEST_F(CorrectionsTest, IgnoredRegionHidesWhatIsInItUntilThatIsSeenElsewhere) {
  patrol(1, {mug_in_hall, lamp}, {});
  const std::string lamp_id = object_at(1, 1);
  site.correct({.kind = Kind::kIgnore, .location = "hall", .region = around_lamp});
  for (const double hours : {2, 4}) patrol(hours, {mug_in_hall, seen(3.2, 2.8, 30)}, {});
  EXPECT_EQ(objects(), 1U);
  for (const double hours : {26, 28, 30}) patrol(hours, {mug_in_hall}, {seen(12, 2, -10)});
  EXPECT_EQ(object_at(30.5), lamp_id);
}

TEST_F(CorrectionsTest, WordOfWhereItIsCountsAsASighting) {
  site.correct(
      {.kind = Kind::kHere, .object = "mug", .location = "den", .position = Vec3(11, 1, 0.5), .time = hour(3)});
  EXPECT_GT(site.chances("mug", 3)["den"], 0.99);
  EXPECT_EQ(spells("mug"), 2U);
  site.list(2, "hall", {mug_in_hall, lamp});  // Earlier, so it changes nothing after the word.
  EXPECT_GT(site.chances("mug", 3)["den"], 0.99);
  EXPECT_THAT(site.events("mug"), ElementsAre(EventKind::kAppeared, EventKind::kJumped));
  site.list(3.5, "den", {twin_in_den});
  EXPECT_EQ(object_at(3.5), id_of("mug"));
  EXPECT_THAT(refusal({.kind = Kind::kHere, .object = "mug", .location = "den", .time = hour(-1)}),
              HasSubstr("known only from"));
}

TEST_F(CorrectionsTest, WordOfTodayDoesNotSealAnOldRecording) {
  site.correct({.kind = Kind::kHere, .object = "mug", .location = "attic"});
  patrol(2, {lamp}, {});
  EXPECT_THAT(site.ask().sweep("at 2").warnings, IsEmpty());
  EXPECT_GT(site.chances("mug", hours_between(hour(0), now()))["attic"], 0.99);
}

TEST_F(CorrectionsTest, EachSearchMovesTheBeliefToTheOtherRooms) {
  site.correct(
      {.kind = Kind::kNotThere, .object = "mug", .location = "hall", .position = Vec3(3, 4, 0), .time = hour(9)});
  EXPECT_GT(site.chances("mug", 9)["hall"], 0.7);
  site.correct({.kind = Kind::kNotThere, .object = "mug", .location = "hall", .time = hour(10)});
  const double den = site.chances("mug", 10)["den"];
  EXPECT_LT(site.chances("mug", 10)["hall"], 0.01);
  site.correct({.kind = Kind::kNotThere, .object = "mug", .location = "attic", .time = hour(10)});
  EXPECT_GT(site.chances("mug", 10)["den"], 1.4 * den);
  EXPECT_THAT(site.events("mug"), ElementsAre(EventKind::kAppeared, EventKind::kMissing));
}

TEST_F(CorrectionsTest, UndoingEverythingInAnyOrderLeavesNoTrace) {
  for (const double hours : {2, 4}) patrol(hours, {lamp}, {twin_in_den, seen(13, 3, 30)});
  const auto answers = [&] { return std::tuple(site.chances("mug", 9), objects(), object_at(4.5, 1), object_at(2.5)); };
  const auto before = answers();
  for_all(6, [&](std::uint64_t seed) {
    std::vector<std::int64_t> made{
        site.correct({.kind = Kind::kHere, .object = "mug", .location = "attic", .time = hour(7)}),
        site.correct({.kind = Kind::kSplit, .object = "mug", .detection = site.detection_id(2.5, 0)}),
        site.correct({.kind = Kind::kMerge, .object = object_at(4.5, 1), .into = "mug"}),
        site.correct({.kind = Kind::kNotThere, .object = "mug", .location = "den", .time = hour(8)}),
        site.correct({.kind = Kind::kIgnore, .location = "hall", .region = around_lamp}),
        site.correct({.kind = Kind::kForget, .object = object_at(4.5, 0)})};
    const auto corrected = answers();
    RC_ASSERT(corrected != before);
    site.restart();
    RC_ASSERT(answers() == corrected);
    Random random(seed);
    for (int i = 1; i < std::ssize(made); ++i) std::swap(made[i], made[random.below(i + 1)]);
    // One that a later correction builds on is refused until that has gone.
    for (int round = 0; round < 2; ++round) {
      for (const std::int64_t id : made) error_of([&] { site.undo(id); });
    }
    RC_ASSERT(answers() == before);
  });
}

TEST(CorrectionsInDoubt, RandomOnesAmongLookalikesCanAllBeTakenBack) {
  for_all(12, [](std::uint64_t seed) {
    Random random(seed);
    RunningEngine site;
    const auto room = [](int step) { return step % 2 == 0 ? "hall" : "den"; };
    std::vector<DetectionRecord> detections;
    for (int step = 0; step < 14; ++step) {
      std::vector<Json> things;
      for (const int x : {1, 2, 3}) {
        if (random.chance(0.6)) things.push_back(seen(x, 1, 10 + random.normal(2)));
      }
      site.list(step, room(step), things);
      std::ranges::copy(site.detections(step), std::back_inserter(detections));
    }
    const auto all_claims = [&] {
      std::vector<std::tuple<StayId, ObjectId, float>> rows;
      for (const DetectionRecord& record : detections) {
        for (const Claim& claim : claims_on(site.ask().database(), record.detection.stay))
          rows.emplace_back(claim.stay, claim.object, claim.probability);
      }
      return rows;
    };
    const auto before = all_claims();
    const auto any = [&] { return detections[random.below(static_cast<int>(detections.size()))]; };
    std::vector<std::int64_t> made;
    for (int i = 0; i < 15; ++i) {
      const DetectionRecord record = any();
      const CorrectionRequest request{.kind = static_cast<Kind>(1 + random.below(7)),
                                      .object = object_id_text(any().detection.stay),
                                      .into = object_id_text(any().detection.stay),
                                      .name = std::to_string(i),
                                      .detection = detection_id_text({record.sweep, record.detection.stay}),
                                      .location = room(random.below(2)),
                                      .region = {{{0, 0}, {1.5, 0}, {1.5, 2}, {0, 2}}},
                                      .time = hour(random.uniform(0, 14))};
      error_of([&] { made.push_back(site.correct(request)); });  // Some make no sense, and are refused.
    }
    RC_ASSERT(made.size() > 3U);
    for (; !made.empty(); made.pop_back()) site.undo(made.back());
    RC_ASSERT(site->progress().fault.empty());
    RC_ASSERT(all_claims() == before);
  });
}

TEST_F(CorrectionsTest, SealedMergeIsReversedAtTheHorizon) {
  const std::int64_t merge = merge_the_stranger();
  seal({lamp}, {stranger_in_den});
  site.undo(merge);
  EXPECT_EQ(objects(), 3U);
  EXPECT_EQ(object_at(700.5), object_at(2.5));
  EXPECT_LT(site.chances("mug", 701)["den"], 0.2);
}

TEST_F(CorrectionsTest, SealedSplitIsReversedAtTheHorizon) {
  const std::int64_t split = split_off_the_twin();
  seal({lamp}, {twin_in_den});
  site.undo(split);
  EXPECT_EQ(object_at(700.5), id_of("mug"));
  EXPECT_EQ(site.ask().belief().named_objects(), 1U);
}

TEST_F(CorrectionsTest, SealedNameAndForgettingAndRegionAreReversedAtTheHorizon) {
  const std::int64_t word = site.correct({.kind = Kind::kHere, .object = "mug", .location = "hall", .time = hour(1)});
  const std::int64_t forgetting = site.correct({.kind = Kind::kForget, .object = "mug"});
  const std::int64_t ignoring = site.correct({.kind = Kind::kIgnore, .location = "hall", .region = around_lamp});
  seal({mug_in_hall, lamp}, {});
  EXPECT_EQ(objects(), 0U);
  site.undo(forgetting);
  site.undo(ignoring);
  EXPECT_EQ(object_at(700), id_of("mug"));
  EXPECT_EQ(object_at(700, 1), object_at(0, 1));
  site.undo(naming);
  EXPECT_EQ(site.ask().belief().named_objects(), 0U);
  EXPECT_EQ(objects(), 2U);
  EXPECT_THAT(error_of([&] { site.undo(word); }), HasSubstr("sealed"));
}

TEST_F(CorrectionsTest, SplitOfASealedDetectionActsAtTheHorizon) {
  for (const double hours : {2, 4}) patrol(hours, {lamp}, {twin_in_den});
  seal({lamp}, {twin_in_den});
  site.correct({.kind = Kind::kSplit, .object = "mug", .name = "twin", .detection = site.detection_id(2.5, 0)});
  EXPECT_EQ(object_at(700.5), id_of("twin"));
  EXPECT_EQ(object_at(2.5), id_of("mug"));
}

TEST(CorrectionsOfStays, SplitTakesAWholeStayAway) {
  RunningEngine site;
  const sim::Body mug = kRedMug.at(on_table(4.1F, 1.6F));
  site.images(0, 0, {});
  site.images(0.5, 1, {});
  site.images(2, 0, {mug});
  site.name("mug", 2);
  site.images(4, 0, {});
  for (const double hours : {5, 7}) site.images(hours, 1, {mug});
  ASSERT_GT(site.chances("mug", 7)["lounge"], 0.9);
  site.correct({.kind = Kind::kSplit, .object = "mug", .name = "twin", .detection = site.detection_id(7, 0)});
  site.images(9, 1, {mug});
  EXPECT_LT(site.chances("mug", 9)["lounge"], 0.3);
  const Queries queries = site.ask();
  EXPECT_EQ(queries.history(queries.object("twin")).at(0).sightings, 3);
}

}  // namespace lastseen::test
