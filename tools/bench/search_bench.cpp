#include <spdlog/spdlog.h>

#include <chrono>

#include "core/random.h"
#include "engine/engine.h"
#include "engine/locations/location_changes.h"
#include "engine/search/search.h"
#include "formats/images/images.h"
#include "perception/labels/vocabulary.h"
#include "storage/derived/detections.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"

namespace lastseen {

namespace {

constexpr int kInRoom = 20;

/// Stores stays as a camera would find them, each with labels and with vectors as long as those of DINOv2 and SigLIP.
void furnish(const fs::path& folder, int objects, const std::string& descriptor) {
  constexpr std::array kColors{"red", "blue", "green", "black", "white", "yellow", "brown"};
  Random random(1);
  const auto vector = [&](int size) {
    return Eigen::VectorXf::NullaryExpr(size, [&] { return static_cast<float>(random.normal()); }).eval();
  };
  Store store(folder);
  Store::Transaction transaction(store);
  Database& database = *transaction;
  for (int room = 0; room * kInRoom < objects; ++room) {
    const std::string name = fmt::format("room {}", room);
    const SweepNumber sweep = add_sweep(database,
                                        {.id = name,
                                         .location = location_for(database, name, "map").id,
                                         .map = "map",
                                         .time = add_hours(now(), -1),
                                         .stage = Stage::kObserved,
                                         .coverage = {.follows_stays = true}},
                                        {});
    for (int i = 0; i < kInRoom; ++i) {
      const Detection detection{.stay = room * kInRoom + i + 1,
                                .source = Source::kForward,
                                .position = {6.0 * room + i % 5, i * 0.2, 0.5},
                                .size = Vec3::Constant(0.2),
                                .feature = {"bench", 8 * vector(8), 1}};
      add_stay(database, detection);
      add_detection(database, {.sweep = sweep, .detection = detection});
      save_description(database, detection.stay, descriptor,
                       {.look = vector(531).normalized(), .meaning = vector(768).normalized()},
                       {{{categories()[random.below(static_cast<int>(categories().size()) - 1)].word, 0.7F}},
                        {{kColors[random.below(kColors.size())], 0.8F}}});
    }
  }
  request_replay(database, {});
  transaction.commit();
}

double median_milliseconds(const std::function<void()>& action) {
  std::vector<double> times;
  for (int i = 0; i < 21; ++i) {
    const auto start = std::chrono::steady_clock::now();
    action();
    times.push_back(std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

void time_searches(Context& context, int objects) {
  spdlog::set_level(spdlog::level::warn);
  const EngineOptions options{.models = {.folder = default_models_folder()}};
  const ScratchFolder folder;
  furnish(folder.path(), objects, load_describer(options.models).descriptor());
  Engine engine(folder.path(), options);
  engine.wait(1);
  Ticket named = 0;
  for (int id = 1; id <= objects; id += 10)
    named = engine.correct({.object = object_id_text(id), .name = fmt::format("Resident{}'s reading lamp", id)}).ticket;
  engine.wait(named);

  const Time at = now();
  const auto time_of = [&](const auto& question) {
    return median_milliseconds([&] {
      const Queries queries = engine.ask();
      for (const Matches::Match& match : question.answer(queries, 10).best) queries.where(*match.object, at);
    });
  };
  std::vector<std::pair<std::string, double>> times{{"a look-up by name", median_milliseconds([&] {
                                                       const Queries queries = engine.ask();
                                                       queries.where(queries.object("Resident1's reading lamp"), at);
                                                     })}};
  const LocationTable locations = engine.ask().locations();
  for (const char* words : {"red cup", "where is resident51's lamp", "blue chiar in room 7"})
    times.emplace_back(quote(words), time_of(WordQuestion(engine.describer(), words, locations)));
  times.emplace_back("a photograph",
                     time_of(PictureQuestion(engine.describer(), encode_png({64, 64, {200, 30, 30}}), options.limits)));

  if (context.printed_json({{"objects", engine.ask().belief().real_objects()}, {"milliseconds", times}})) return;
  std::vector<std::vector<std::string>> rows{
      {fmt::format("AMONG {}", engine.ask().belief().real_objects()), "MS", "OVER THE LOOK-UP"}};
  for (const auto& [what, time] : times)
    rows.push_back({what, fmt::format("{:.2f}", time), fmt::format("{:.0f}", time / times.front().second)});
  print_table(rows);
}

}  // namespace

void declare_search_bench(const Command& command, Context& context) {
  const auto objects = std::make_shared<int>(10'000);
  command.number("--objects", *objects, kInRoom, 1'000'000, "How many, of which a tenth have names")
      .action([&context, objects] { time_searches(context, *objects); });
}

}  // namespace lastseen
