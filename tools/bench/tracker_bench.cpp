#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <ctime>
#include <iostream>

#include "tools/bench/benchmarks.h"
#include "tools/bench/tracking_scores.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct TrackerArguments {
  int runs = 20;
  int seed = 0;
  int rooms = 10;
  int days = 42;
  int fleets = 2;
  std::vector<std::string> settings;
};

using Rows = std::vector<std::vector<std::string>>;

TrackerOptions options_with(const std::vector<std::string>& settings) {
  TrackerOptions options;
  OptionTable table;
  options.declare(table);
  for (const std::string& setting : settings) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) throw Misuse("--set takes KEY=VALUE");
    table.set(setting.substr(0, equals), setting.substr(equals + 1));
  }
  return options;
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

std::string figure(const Json& value, int digits = 3) { return fmt::format("{:.{}f}", value.get<double>(), digits); }

Json mot_json(const BuildingPlan& plan, const TrackerOptions& options, const TrackerArguments& arguments) {
  std::vector<MotCounts> runs(arguments.runs);
  const double start = processor_seconds();
  tbb::parallel_for(0, arguments.runs, [&](int run) {
    Building building(plan, arguments.seed + run);
    runs[run] = count_mot(
        plan, [&] { return building.next_look(); }, options);
  });
  MotCounts all;
  for (const MotCounts& run : runs) all.add(run);
  return {{"motp", all.motp()},
          {"misses", all.misses / all.labelled},
          {"false_positives", all.false_positives / all.labelled},
          {"mismatches", all.mismatches / all.labelled},
          {"mota", all.mota()},
          {"seconds", processor_seconds() - start}};
}

void bench_paper(Context& context, const TrackerArguments& arguments) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> systems{
      {"lastseen", {}},
      {"independent, with rejection", {"tracker.model=paper"}},
      {"Gibbs sampling", {"tracker.model=paper", "paper.sampler=gibbs"}},
      {"Gibbs with weights", {"tracker.model=paper", "paper.sampler=gibbs_weights"}},
      {"features only", {"tracker.model=paper", "paper.tracks=features"}},
      {"local motion only", {"tracker.model=paper", "paper.tracks=local"}},
      {"GATMO-style baseline", {"tracker.model=gatmo"}}};
  Json result = Json::array();
  for (const auto& [name, plan] :
       {std::pair("various objects", BuildingPlan::various_objects()), std::pair("chairs", BuildingPlan::chairs())}) {
    Json experiment{{"experiment", name}, {"systems", Json::array()}};
    Rows rows{{"SYSTEM", "MOTP", "MISS", "FALSE POS.", "MISMATCH", "MOTA", "TIME"}};
    for (auto [system, settings] : systems) {
      settings.insert(settings.end(), arguments.settings.begin(), arguments.settings.end());
      Json row = mot_json(plan, options_with(settings), arguments);
      row["system"] = system;
      experiment["systems"].push_back(row);
      rows.push_back({system, figure(row["motp"], 2), figure(row["misses"]), figure(row["false_positives"]),
                      figure(row["mismatches"]), figure(row["mota"]),
                      figure(row["seconds"].get<double>() / experiment["systems"][0]["seconds"].get<double>(), 2)});
    }
    result.push_back(std::move(experiment));
    if (context.json) continue;
    std::cout << fmt::format("{}: {} things, {} rooms, {} sweeps, {} jumps; {}.\n", name, plan.things, plan.rooms,
                             plan.looks, plan.jumps, counted(arguments.runs, "run"));
    print_table(rows);
    std::cout << '\n';
  }
  if (!context.printed_json(result))
    std::cout << "These are simulations, and not comparable with the paper's robot data. TIME is over lastseen's.\n";
}

void bench_forecasts(Context& context, const TrackerArguments& arguments) {
  BuildingPlan plan = BuildingPlan::care_home(arguments.rooms, arguments.days);
  plan.fleets = arguments.fleets;
  plan.things += plan.in_fleets();
  const TrackerOptions options = options_with(arguments.settings);
  std::vector<ForecastScores> runs(arguments.runs);
  tbb::parallel_for(0, arguments.runs, [&](int run) {
    Building building(plan, arguments.seed + run);
    runs[run] = score_forecasts(
        plan, [&] { return building.next_look(); }, options);
  });
  const auto mean = [&](double ForecastScores::*hypothesise) {
    double sum = 0;
    for (const ForecastScores& run : runs) sum += run.*hypothesise;
    return sum / arguments.runs;
  };
  // One confusion decides weeks of forecasts, so a single run has too few to tell how well they are calibrated.
  Forecasts of_fleets;
  for (const ForecastScores& run : runs) of_fleets.add(run.of_fleets);
  const Json result{{"idf1", mean(&ForecastScores::idf1)},
                    {"wrong_rooms", mean(&ForecastScores::wrong_rooms)},
                    {"wrong_rooms_by_last_seen", mean(&ForecastScores::wrong_rooms_by_last_seen)},
                    {"calibration_error", mean(&ForecastScores::calibration_error)},
                    {"fleet_wrong_rooms", of_fleets.wrong_rooms()},
                    {"fleet_calibration_error", of_fleets.calibration_error()},
                    {"objects_per_thing", mean(&ForecastScores::objects_per_thing)}};
  if (context.printed_json(result)) return;
  std::cout << fmt::format("{} things in {} rooms for {} days; {}.\n", plan.things, plan.rooms, arguments.days,
                           counted(arguments.runs, "run"));
  print_table({{"identity (IDF1)", figure(result["idf1"])},
               {"objects for each thing", figure(result["objects_per_thing"])},
               {"forecasts of the wrong room", figure(result["wrong_rooms"])},
               {"  by a perfect memory of last sightings", figure(result["wrong_rooms_by_last_seen"])},
               {"calibration error", figure(result["calibration_error"])},
               {"for fleets of look-alikes alone: the wrong room", figure(result["fleet_wrong_rooms"])},
               {"  and their calibration error", figure(result["fleet_calibration_error"])}});
}

/// A tracker on a simulated building, which is timed in instalments.
class TimedTracker {
 public:
  TimedTracker(int rooms, int days, int warm_days, const TrackerArguments& arguments)
      : building_(BuildingPlan::care_home(rooms, days), arguments.seed), options_(options_with(arguments.settings)) {
    seconds_for(BuildingPlan::care_home(rooms, warm_days).looks);
  }

  double seconds_for(int looks) {
    double seconds = 0;
    for (int i = 0; i < looks; ++i) {
      SimulatedLook look = building_.next_look();
      seconds -= processor_seconds();
      belief_.apply(track(belief_, std::move(look.observation), options_));
      seconds += processor_seconds();
    }
    return seconds;
  }

 private:
  Building building_;
  TrackerOptions options_;
  Belief belief_;
};

/// The two take turns, so that both meet the same noise from the machine.
double cost_ratio(TimedTracker large, TimedTracker small, int large_looks, int small_looks) {
  constexpr int kTurns = 20;
  double large_seconds = 0;
  double small_seconds = 0;
  for (int turn = 0; turn < kTurns; ++turn) {
    large_seconds += large.seconds_for(large_looks / kTurns) / large_looks;
    small_seconds += small.seconds_for(small_looks / kTurns) / small_looks;
  }
  return large_seconds / small_seconds;
}

void bench_scale(Context& context, const TrackerArguments& arguments) {
  // One whole day of each building, so that both have the same routines in it.
  const Json result{{"ten_times_the_objects", cost_ratio({840, 4, 2, arguments}, {84, 4, 2, arguments}, 4600, 460)},
                    {"year_over_month", cost_ratio({5, 400, 365, arguments}, {5, 400, 30, arguments}, 800, 800)}};
  if (context.printed_json(result)) return;
  std::cout << "The tracker's time for a sweep, without HTTP and storage:\n";
  print_table({{"10,000 objects over 1,000", figure(result["ten_times_the_objects"], 2)},
               {"after a year over after a month", figure(result["year_over_month"], 2)}});
}

}  // namespace

void add_tracker_benches(const Command& root, Context& context) {
  const auto arguments = std::make_shared<TrackerArguments>();
  const auto add = [&](const std::string& name, const std::string& help,
                       void (*bench)(Context&, const TrackerArguments&)) {
    const Command command = root.subcommand(name, help);
    command.number("--seed", arguments->seed, 0, 1 << 30, "The same seed gives the same buildings")
        .option("--set", arguments->settings, "KEY=VALUE", "A tracker.* or paper.* setting")
        .action([&context, arguments, bench] { bench(context, *arguments); });
    return command;
  };
  add("paper", "The table of Bore et al. for their methods and for lastseen, on simulations of both experiments",
      bench_paper)
      .number("--runs", arguments->runs, 1, 10'000, "Simulations of each");
  add("forecasts", "Identity, wrong rooms and calibration in a simulated care home", bench_forecasts)
      .number("--runs", arguments->runs, 1, 10'000, "Simulations")
      .number("--rooms", arguments->rooms, 2, 100, "Each has a dozen things")
      .number("--fleets", arguments->fleets, 0, 20, "Each is a dozen identical things more")
      .number("--days", arguments->days, 2, 1000, "The second half is scored");
  add("scale", "How the cost of a sweep grows with the building and with its history", bench_scale);
}

}  // namespace lastseen
