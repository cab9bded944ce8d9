#include "tests/support/running_engine.h"

namespace lastseen::test {
namespace {

/// A correction in terms that mean the same on any site with the same sweeps.
struct Wish {
  int kind = 0;                   ///< A CorrectionKind, or -1 for naming a detection.
  std::pair<int, int> detection;  ///< The step and the index.
  std::string object;
  std::string into;
  std::string name;
  bool same = false;
};

constexpr int kSteps = 12;

std::string room_at(int step) { return step % 2 == 0 ? "hall" : "den"; }

/// Four things, of which each is seen in one room and later in the other.
void patrol(RunningEngine& site, std::uint64_t seed) {
  Random random(seed);
  std::vector<int> moves(4);
  for (int& step : moves) step = 2 + random.below(kSteps);
  for (int step = 0; step < kSteps; ++step) {
    std::vector<Json> things{seen(5, 5, -40 - 20 * (step % 2))};
    for (int i = 0; i < 4; ++i) {
      const bool moved = step >= moves[i];
      // Half of them look like strangers once they have moved.
      if ((i + (moved ? 1 : 0)) % 2 == step % 2) things.push_back(seen(i, 1, 30 * i + (moved && i < 2 ? 14 : 0)));
    }
    site.list(3 * step, room_at(step), things);
  }
}

std::int64_t grant(RunningEngine& site, const Wish& wish) {
  const auto [step, index] = wish.detection;
  if (wish.kind < 0) return site.name(wish.name, 3 * step, index, wish.same);
  return site.correct({.kind = static_cast<CorrectionKind>(wish.kind),
                       .object = wish.object,
                       .into = wish.into,
                       .name = wish.name,
                       .label = wish.name + "-like",
                       .detection = site.detection_id(3 * step, index),
                       .location = wish.kind >= 6 && wish.kind <= 7 ? room_at(step) : "",
                       .time = hour(3 * kSteps + step)});
}

/// Which object each detection is, and what that is called and where.
std::vector<std::string> story_of(RunningEngine& site) {
  std::vector<std::string> lines;
  const Queries queries = site.ask();
  for (int step = 0; step < kSteps; ++step) {
    for (const DetectionRecord& record : site.detections(3 * step)) {
      const auto id = queries.attribution(record.detection.stay).object;
      const Object* object = id ? queries.belief().find(*id) : nullptr;
      lines.push_back(object == nullptr
                          ? "none"
                          : fmt::format("{} {} {} {:.2f}", *id, queries.name_of(*object), object->label,
                                        queries.where(*object, hour(60)).locations[queries.location("den").id]));
    }
  }
  return lines;
}

Wish random_wish(RunningEngine& site, Random& random, int number) {
  const auto any_detection = [&] {
    const int step = random.below(kSteps);
    return std::pair(step, random.below(static_cast<int>(site.detections(3 * step).size())));
  };
  const Queries queries = site.ask();
  const auto owner_of = [&](const std::pair<int, int>& detection) {
    const auto id =
        queries.attribution(site.detections(3 * detection.first).at(detection.second).detection.stay).object;
    const std::string name = id ? queries.name_of(*queries.belief().find(*id)) : "";
    return name.empty() ? object_id_text(id.value_or(0)) : name;
  };
  constexpr std::array kKinds{-1, -1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 6, 7, 8};
  Wish wish{kKinds[random.below(kKinds.size())], any_detection()};
  wish.object = owner_of(wish.detection);
  wish.into = owner_of(any_detection());
  wish.same = wish.kind < 0 && !wish.into.starts_with("obj_") && random.chance(0.5);
  wish.name = wish.same ? wish.into : wish.kind == 3 && random.chance(0.5) ? "" : fmt::format("name {}", number);
  return wish;
}

}  // namespace

TEST(Undoing, GivesWhatTheLogWithoutThatCorrectionWouldOrIsRefused) {
  int compared = 0;
  int refused = 0;
  for_all(60, [&](std::uint64_t seed) {
    Random random(seed);
    RunningEngine site;
    patrol(site, seed);
    std::vector<std::pair<Wish, std::int64_t>> granted;
    for (int number = 0; granted.size() < 5; ++number) {
      const Wish wish = random_wish(site, random, number);
      error_of([&] { granted.emplace_back(wish, grant(site, wish)); });  // Some make no sense.
    }
    const auto before = story_of(site);
    const auto undone = granted.begin() + random.below(4);
    if (error_of([&] { site.undo(undone->second); }) != "(nothing was thrown)") {
      ++refused;
      RC_ASSERT(story_of(site) == before);
      return;
    }
    granted.erase(undone);
    RunningEngine clean;
    patrol(clean, seed);
    // A later wish may use a name that only the other gave, or make no sense without it.
    if (error_of([&] {
          for (const auto& [wish, id] : granted) grant(clean, wish);
        }) != "(nothing was thrown)")
      return;
    ++compared;
    RC_ASSERT(story_of(site) == story_of(clean));
  });
  EXPECT_GT(compared, 3 * refused);
  EXPECT_GT(refused, 0);
}

}  // namespace lastseen::test
