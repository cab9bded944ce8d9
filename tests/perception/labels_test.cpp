#include "core/random.h"
#include "perception/appearance/metric_learning.h"
#include "perception/labels/color_words.h"
#include "perception/labels/person.h"
#include "perception/labels/vocabulary.h"
#include "tests/support/checks.h"

namespace lastseen::test {

TEST(Labels, ColoursGetPlainWords) {
  const std::vector<std::pair<Rgb, std::string>> cases{
      {{200, 40, 40}, "red"},   {{70, 12, 14}, "red"},      {{40, 70, 190}, "blue"},
      {{50, 140, 60}, "green"}, {{230, 210, 40}, "yellow"}, {{110, 70, 35}, "brown"},
      {{20, 22, 20}, "black"},  {{225, 220, 215}, "white"}, {{120, 122, 126}, "grey"}};
  for (const auto& [color, word] : cases) EXPECT_EQ(color_words_for({color}).front().word, word);
}

TEST(Labels, SightingsAgreeOnACategoryAndOutvoteAStray) {
  Poll poll;
  poll.add({{"mug", 0.5F}, {"bowl", 0.2F}});
  const float once = poll.fused().front().weight;
  EXPECT_NEAR(once, 0.5, 0.02);
  for (int i = 0; i < 5; ++i) poll.add({{"mug", 0.5F}, {"bowl", 0.2F}});
  EXPECT_GT(poll.fused().front().weight, once + 0.15);
  poll.add({{"vase", 0.97F}});
  EXPECT_EQ(poll.leader(), "mug");
}

TEST(Labels, SizeRulesOutWhatThePictureCannot) {
  const std::vector<Vote> votes{{"bin", 0.6F}, {"mug", 0.3F}};
  EXPECT_EQ(weighed_by_size(votes, 0.1F).front().word, "mug");
  EXPECT_EQ(weighed_by_size(votes, 0.6F).front().word, "bin");
}

TEST(Labels, EachPhraseOfTheVocabularyMeansOneKindWithASize) {
  for (const Category& category : categories()) {
    EXPECT_GT(category.largest_m, category.smallest_m) << category.word;
    EXPECT_LE(category.role, Category::Role::kBuilding) << category.word;
    for (const std::string& phrase : category.phrases) EXPECT_EQ(category_with_phrase(phrase), &category) << phrase;
  }
  EXPECT_EQ(role_of("sofa"), Category::Role::kFurniture);
}

TEST(Labels, WhatLiesInTheBoxOfAPersonIsPartOfThemUnlessItIsClearlyAThing) {
  const auto box = [](double left, double top, double right, double bottom) {
    return Eigen::AlignedBox2d(Vec2(left, top), Vec2(right, bottom));
  };
  const std::vector people{box(100, 100, 300, 400)};
  EXPECT_EQ(contact_with(people, box(150, 110, 220, 190), {}), PersonContact::kPart);
  EXPECT_EQ(contact_with(people, box(150, 200, 250, 300), {{"clothing", 0.9F}}), PersonContact::kPart);
  EXPECT_EQ(contact_with(people, box(90, 120, 310, 450), {{"wheelchair", 0.9F}}), PersonContact::kPart);
  EXPECT_EQ(contact_with(people, box(150, 350, 190, 390), {{"mug", 0.9F}}), PersonContact::kNear);
  EXPECT_EQ(contact_with(people, box(305, 350, 345, 390), {}), PersonContact::kNear);
  EXPECT_EQ(contact_with(people, box(400, 350, 440, 390), {}), PersonContact::kNone);
}

TEST(Projection, KeepsWhatTellsObjectsApartAndDropsWhatDiffersBetweenViews) {
  constexpr int kSize = 100;
  Random random(3);
  const auto along = [](int axis, double length) {
    return Eigen::VectorXf(Eigen::VectorXf::Unit(kSize, axis) * length);
  };
  std::vector<Contemporaries> sweeps(10);
  for (Contemporaries& stays : sweeps) {
    for (int i = 0; i < 6; ++i)
      stays.push_back({along(0, random.normal(0.2)) + along(1, random.normal(0.2)), along(1, random.normal(0.3))});
  }
  Projection projection;
  learn_projection(sweeps, projection);
  const auto reach = [&](int axis) { return projection(projection.mean + along(axis, 0.2)).norm(); };
  EXPECT_GT(reach(0), 1.5);
  EXPECT_LT(reach(1), 1);
}

}  // namespace lastseen::test
