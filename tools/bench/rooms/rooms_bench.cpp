#include <fmt/format.h>

#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "tools/bench/benchmarks.h"
#include "tools/bench/rooms/score_fit.h"
#include "tools/bench/rooms/staging.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct RoomsArguments {
  std::string data;
  std::vector<std::string> rooms;
  int seed = 0;
  int fit_seeds = 3;
  bool weights = false;
};

/// By the room that they come from; those of the table and the simulator under no name.
using Examples = std::map<std::string, std::vector<LabelledCandidate>>;

ScoreWeights fit_without(const Examples& examples, const std::optional<std::string>& left_out) {
  std::vector<LabelledCandidate> used;
  for (const auto& [room, candidates] : examples) {
    if (room != left_out) used.insert(used.end(), candidates.begin(), candidates.end());
  }
  return fit_score(used);
}

class RoomsBench {
 public:
  explicit RoomsBench(const RoomsArguments& arguments) : arguments_(arguments), data_(arguments.data) {
    for (const fs::path& path : entries_of(data_ / "rooms")) {
      if (fs::exists(path / "scene.json") &&
          (arguments.rooms.empty() || std::ranges::count(arguments.rooms, path.filename().string()) > 0))
        rooms_.push_back(path);
    }
    for (const fs::path& path : entries_of(data_ / "things")) {
      if (path.extension() == ".npz") scans_.push_back(read_scan(path));
    }
    if (rooms_.empty() || scans_.empty())
      fail(Fault::kNotFound, "{} holds no such rooms, or no things", quote(arguments.data));
  }

  Examples gather() const {
    Examples examples;
    ProgressBar bar("fitting", static_cast<int>(rooms_.size()) + 1);
    const auto add = [&](const std::string& room, const Patrol& patrol) {
      std::ranges::move(run_patrol(patrol, {}, false).candidates, std::back_inserter(examples[room]));
    };
    for (const fs::path& path : rooms_) {
      const RecordedRoom room = read_room(path);
      Random random("fit " + room.name);
      for (int round = 0; round < arguments_.fit_seeds; ++round) {
        add(room.name, unchanged_patrol(room, random.bits()));
        for (const bool troubled : {false, true}) {
          if (!room.spots.empty()) add(room.name, rearranged_patrol(room, scans_, troubled, random.bits()));
        }
      }
      bar.advance();
    }
    Random random("fit");
    for (int round = 0; round < arguments_.fit_seeds; ++round) {
      for (const fs::path& path : entries_of(data_ / "table")) {
        if (fs::is_directory(path)) add("", table_patrol(path));
      }
      for (int i = 0; i < 2; ++i) add("", furnished_patrol(random.bits()));
      for (int i = 0; i < 8; ++i) add("", nudged_patrol(random.bits()));
    }
    return examples;
  }

  /// Each room with weights that were fitted without it, and on other seeds.
  Json judge(const Examples& examples) const {
    Json rows = Json::array();
    std::array<PatrolResult, 2> all;
    ProgressBar bar("judging", static_cast<int>(rooms_.size()));
    for (const fs::path& path : rooms_) {
      const RecordedRoom room = read_room(path);
      const ChangeOptions options{.weights = fit_without(examples, room.name)};
      Random random(fmt::format("{} {}", arguments_.seed, room.name));
      std::array<PatrolResult, 2> results{run_patrol(unchanged_patrol(room, random.bits()), options, true)};
      for (int round = 0; round < 2 && !room.spots.empty(); ++round)
        add_up(results[1], run_patrol(rearranged_patrol(room, scans_, false, random.bits()), options, true));
      rows.push_back(row_of(room.name, results));
      for (std::size_t i = 0; i < all.size(); ++i) add_up(all[i], results[i]);
      bar.advance();
    }
    return {{"rooms", rows}, {"all", row_of("all", all)}};
  }

 private:
  static void add_up(PatrolResult& sum, const PatrolResult& part) {
    sum.tally.add(part.tally);
    sum.octree.add(part.octree);
  }

  static Json row_of(const std::string& room, const std::array<PatrolResult, 2>& results) {
    const auto figures = [](const ChangeTally& unchanged, const ChangeTally& rearranged) -> Json {
      const auto share = [](double part, double whole) { return whole > 0 ? Json(part / whole) : Json(); };
      return {{"phantoms_per_sweep", unchanged.changes / unchanged.sweeps},
              {"recall", share(rearranged.found, rearranged.wanted)},
              {"precision", share(rearranged.right, rearranged.changes)}};
    };
    return {{"room", room},
            {"sightings", results[1].tally.wanted},
            {"lastseen", figures(results[0].tally, results[1].tally)},
            {"octree", figures(results[0].octree, results[1].octree)}};
  }

  const RoomsArguments& arguments_;
  fs::path data_;
  std::vector<fs::path> rooms_;
  std::vector<ScannedThing> scans_;
};

void bench_rooms(Context& context, const RoomsArguments& arguments) {
  const RoomsBench bench(arguments);
  const Examples examples = bench.gather();
  if (arguments.weights) {
    const ScoreWeights weights = fit_without(examples, std::nullopt);
    std::cout << "// Printed by `lastseen-bench rooms DATA --weights`.\n";
    for (int cue = 0; cue < kCues; ++cue)
      std::cout << fmt::format("{{\"{}\", {:.3f}F}},\n", name_of(static_cast<Cue>(cue)), weights[cue]);
    return;
  }
  Json result = bench.judge(examples);
  if (context.printed_json(result)) return;
  result["rooms"].push_back(result["all"]);
  std::vector<std::vector<std::string>> rows{
      {"ROOM", "PHANTOMS/SWEEP", "RECALL", "PRECISION", "OCTREE: PHANTOMS", "RECALL", "PRECISION"}};
  for (const Json& room : result["rooms"]) {
    rows.push_back({shown(room["room"])});
    for (const char* method : {"lastseen", "octree"}) {
      for (const char* figure : {"phantoms_per_sweep", "recall", "precision"}) {
        const Json& value = room[method][figure];
        rows.back().push_back(value.is_null() ? "-" : fmt::format("{:.2f}", value.get<double>()));
      }
    }
  }
  print_table(rows);
  std::cout << fmt::format("Each room was left out of its own fit. Recall is over {} sightings.\n",
                           result["all"]["sightings"].get<double>());
}

}  // namespace

void declare_rooms_bench(const Command& command, Context& context) {
  const auto arguments = std::make_shared<RoomsArguments>();
  command.required("data", arguments->data, "DATA", "A folder with rooms, things and table")
      .option("--room", arguments->rooms, "NAME", "Use only these rooms")
      .number("--seed", arguments->seed, 0, 1 << 30, "Of the patrols that are judged")
      .number("--fit-seeds", arguments->fit_seeds, 1, 100, "How many times each room is patrolled for the fit")
      .flag("--weights", arguments->weights, "Fit on all rooms, and print change_detection/scoring/weights.inc")
      .action([&context, arguments] { bench_rooms(context, *arguments); });
}

}  // namespace lastseen
