#include <fmt/format.h>

#include <ctime>

#include "perception/motion/boxes/boxes.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tools/simulator/traffic.h"

namespace lastseen {
namespace {

void compare_box_trackers(Context& context, int seeds, int frames) {
  const std::vector<std::pair<std::string, BoxOptions>> variants{
      {"MOLTR: both models, GIoU", {.association = "giou", .hindsight = false, .range_noise = false}},
      {"  static only", {.models = "static", .association = "giou", .hindsight = false, .range_noise = false}},
      {"  constant velocity only",
       {.models = "constant_velocity", .association = "giou", .hindsight = false, .range_noise = false}},
      {"+ noise along the line of sight", {.association = "giou", .hindsight = false}},
      {"+ likelihood", {.hindsight = false}},
      {"+ hindsight (default)", {}}};
  std::vector<std::vector<std::string>> rows{{"VARIANT", "MOTA", "SWITCHES", "ERROR", "MOTION WRONG", "TIME"}};
  Json results = Json::array();
  double base_time = 0;
  for (const auto& [name, options] : variants) {
    sim::TrafficScore score;
    double time = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
      const sim::Traffic traffic = sim::drive_through_traffic(seed, frames);
      const std::clock_t start = std::clock();
      const std::vector<Trajectory> reported = track_boxes(traffic.clip, traffic.path, options);
      time += static_cast<double>(std::clock() - start);
      score.add(traffic, reported);
    }
    if (base_time == 0) base_time = time;
    results.push_back({{"variant", name},
                       {"mota", score.mota()},
                       {"switches", score.switches},
                       {"error_m", score.metres / score.matches},
                       {"motion_wrong", score.wrong_motion / score.matches},
                       {"time_over_base", time / base_time}});
    rows.push_back({name, fmt::format("{:.3f}", score.mota()), fmt::format("{}", score.switches),
                    fmt::format("{:.2f} m", score.metres / score.matches), percent(score.wrong_motion / score.matches),
                    fmt::format("{:.1f}", time / base_time)});
  }
  if (!context.printed_json(results)) print_table(rows);
}

}  // namespace

void declare_boxes_bench(const Command& command, Context& context) {
  const auto sizes = std::make_shared<std::pair<int, int>>(5, 400);
  command.number("--seeds", sizes->first, 1, 1000, "How many drives")
      .number("--frames", sizes->second, 50, 5000, "In each")
      .action([&context, sizes] { compare_box_trackers(context, sizes->first, sizes->second); });
}

}  // namespace lastseen
