#include "tests/support/watched_site.h"
#include "tracker/corrections.h"

namespace lastseen::test {

/// What change detection hands to the tracker. The mug rests in room 0, among other things, and room 1 is empty.
class TrackerOfStays : public testing::Test {
 protected:
  static constexpr StayId kMug = 100;
  static constexpr StayId kNew = 200;
  static constexpr float kMugLook = 2;

  /// Things with equal `look` have one shape and one colour.
  static Detection stay(StayId id, int room, float look, double confidence, bool lit = true) {
    Eigen::VectorXf values(lit ? 9 : kShapeComponents);
    for (int i = 0; i < values.size(); ++i)
      values[i] = 5 * std::sin(look * static_cast<float>(i + 1)) + (id == kNew ? 0.7F : 0);
    return {.stay = id,
            .source = Source::kForward,
            .position = {10.0 * room + 1, 1 + static_cast<double>(id % 7) / 2, 0.5},
            .feature = {lit ? kColorAndShape : kShape, values, 1},
            .confidence = confidence};
  }

  void furnish(bool lit = true) {
    sweep(0, {});
    sweep(1, {});
    sweep(0, {stay(kMug, 0, kMugLook, 1, lit), stay(1, 0, 1, 1), stay(3, 0, 4, 1), stay(4, 0, 5.5F, 1)});
  }
  void sweep(int room, std::vector<Detection> detections, std::vector<StayId> ended = {}) {
    site.look(hours += 1, room, std::move(detections), {.follows_stays = true, .ended = std::move(ended)});
  }
  void confirm(int room, Detection detection, int times) {
    detection.source = Source::kPropagated;
    for (int i = 0; i < times; ++i) sweep(room, {detection});
  }

  double existence(ObjectId id) const { return site.belief.find(id) == nullptr ? 0 : site.belief.find(id)->reality(); }
  double claim(ObjectId id, StayId stay) const {
    const auto sightings = recent_sightings(*site.belief.find(id));
    return sightings.contains(stay) ? sightings.at(stay).probability : 0;
  }

  WatchedSite site;
  double hours = 0;
};

TEST_F(TrackerOfStays, DoubtfulStayIsClutterHoweverOftenItIsConfirmed) {
  furnish();
  const Detection phantom = stay(kNew, 1, 9, 0.35);
  sweep(1, {phantom});
  EXPECT_NEAR(existence(kNew), 0.35, 0.01);
  confirm(1, phantom, 50);
  EXPECT_NEAR(existence(kNew), 0.35, 0.01);
  EXPECT_NEAR(claim(kNew, kNew), 0.35, 0.01);
  sweep(1, {}, {kNew});
  EXPECT_EQ(site.belief.real_objects(), 4U);
}

TEST_F(TrackerOfStays, RecognisedLookalikeIsNotTheThingThatRestsElsewhere) {
  furnish();
  Detection twin = stay(kNew, 1, kMugLook, 0.9);
  twin.source = Source::kRecognized;
  hours += 1000;
  sweep(1, {twin});
  EXPECT_EQ(claim(kMug, kNew), 0);
  EXPECT_NEAR(existence(kNew), 0.9, 0.01);
}

TEST_F(TrackerOfStays, ThingAtRestInAClipOutlastsSweepsAndIsTheOneThatIsRecognised) {
  Detection chair = stay(kNew, 0, 7, 0.9);
  chair.size = {0.5, 0.5, 0.9};
  site.look(
      hours, 0,
      {{.stay = kMug, .source = Source::kFilmed, .position = chair.position, .size = chair.size, .label = "chair"}},
      {.partial = true});
  for (int i = 0; i < 3; ++i) sweep(0, {});
  const Track& track = site.belief.find(kMug)->likeliest();
  EXPECT_TRUE(std::ranges::all_of(track.misses, [](const Look& look) { return look.miss == 1; }));
  chair.source = Source::kRecognized;
  chair.position += Vec3(0.15, 0, 0.1);
  chair.labels.category = {{"chair", 0.8F}};
  sweep(0, {chair});
  EXPECT_GT(claim(kMug, kNew), 0.9);
}

TEST_F(TrackerOfStays, PhantomThatComesAndGoesNeverBecomesAnObject) {
  furnish();
  for (StayId id = 700; id < 770; id += 7) {
    sweep(1, {stay(id, 1, 9, 0.35)});
    EXPECT_EQ(site.belief.real_objects(), 4U);
    sweep(1, {}, {id});
  }
}

TEST_F(TrackerOfStays, SureStayIsAnObjectAtOnceAndStillOneWhenItHasGone) {
  furnish();
  sweep(1, {stay(kNew, 1, 9, 0.9)});
  EXPECT_NEAR(existence(kNew), 0.9, 0.01);
  sweep(1, {}, {kNew});
  for (int i = 0; i < 20; ++i) sweep(i % 2, {});
  EXPECT_NEAR(existence(kNew), 0.9, 0.01);
}

TEST_F(TrackerOfStays, DoubtfulStayLikeAnObjectThatHasGoneIsThatObject) {
  furnish();
  sweep(0, {}, {kMug});
  sweep(1, {stay(kNew, 1, kMugLook, 0.35)});
  EXPECT_GT(claim(kMug, kNew), 0.9);
  EXPECT_GT(existence(kMug), 0.99);
  EXPECT_EQ(site.belief.real_objects(), 4U);
}

TEST_F(TrackerOfStays, PersonsWordProvesADoubtfulStay) {
  furnish();
  std::vector<Detection> doubtful{stay(10, 1, 9, 0.35), stay(11, 1, 10, 0.35), stay(12, 1, 11, 0.35)};
  doubtful[0].source = Source::kPointed;
  sweep(1, doubtful);
  site.belief.apply(correct(site.belief, {.id = 1, .time = hour(hours), .object = {.id = 11}, .name = "a"}, {}));
  for (Detection& detection : doubtful) detection.source = Source::kPropagated;
  doubtful[2].name = "b";
  sweep(1, doubtful);
  sweep(1, {}, {10, 11, 12});
  for (const StayId id : {10, 11, 12}) {
    EXPECT_GT(existence(id), 0.99);
    EXPECT_GT(claim(id, id), 0.99);
  }
}

TEST_F(TrackerOfStays, ObjectThatMovesInTheDarkIsKnownByItsShapeAndKeepsItsColors) {
  furnish();
  sweep(0, {}, {kMug});
  sweep(1, {stay(kNew, 1, kMugLook, 0.95, false)});
  EXPECT_GT(claim(kMug, kNew), 0.8);
  EXPECT_EQ(site.belief.real_objects(), 4U);
  EXPECT_EQ(site.belief.find(kMug)->likeliest().appearance.space, kColorAndShape);
}

TEST_F(TrackerOfStays, ObjectFoundInTheDarkIsKnownInTheLightAndGainsItsColors) {
  furnish(false);
  sweep(0, {}, {kMug});
  sweep(1, {stay(kNew, 1, kMugLook, 0.95)});
  EXPECT_GT(claim(kMug, kNew), 0.8);
  EXPECT_EQ(site.belief.real_objects(), 4U);
  EXPECT_EQ(site.belief.find(kMug)->likeliest().appearance.space, kColorAndShape);
}

TEST_F(TrackerOfStays, AnotherShapeInTheDarkIsAnotherObject) {
  furnish();
  sweep(0, {stay(kNew, 0, 10.5F, 0.95, false)}, {kMug});
  EXPECT_LT(claim(kMug, kNew), 0.2);
  EXPECT_EQ(site.belief.real_objects(), 5U);
}

}  // namespace lastseen::test
