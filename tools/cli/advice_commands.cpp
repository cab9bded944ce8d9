#include <fmt/core.h>

#include <iostream>

#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct AdviceArguments {
  std::string object;
  std::string from;
  std::string position;
  std::string map;
  std::string at;
  std::string output = "grid.png";
};

void plan(Context& context, const AdviceArguments& arguments) {
  if (arguments.from.empty() == arguments.position.empty())
    throw Misuse("say where the robot stands, with --from or --position");
  Parameters parameters{{"from", arguments.from}, {"map", arguments.map}, {"at", time_argument(arguments.at, "--at")}};
  if (!arguments.position.empty()) {
    const std::vector<double> position = numbers_argument(arguments.position, 2, "--position");
    parameters.insert({{"x", fmt::format("{}", position[0])}, {"y", fmt::format("{}", position[1])}});
  }
  const Json reply = context.client().get(object_path(arguments.object) + "/search-plan", parameters);
  if (context.printed_json(reply)) return;
  std::vector<std::vector<std::string>> rows{{"LOCATION", "POSITION", "CHANCE", "FOUND BY THEN", "MINUTES"}};
  for (const Json& stop : reply.at("stops")) {
    rows.push_back({shown(stop.at("location")), coordinates(stop.at("position")), percent(stop.at("probability")),
                    percent(stop.at("found_by_then")), fmt::format("{:.1f}", stop.at("seconds").get<double>() / 60)});
  }
  print_table(rows);
}

void patrol(Context& context, const AdviceArguments& arguments) {
  const Json reply = context.client().get("/v1/patrol-hints", {{"at", time_argument(arguments.at, "--at")}});
  if (context.printed_json(reply)) return;
  std::vector<std::vector<std::string>> rows{{"LOCATION", "BITS TO LEARN", "LAST SWEEP"}};
  for (const Json& hint : reply.at("hints"))
    rows.push_back({shown(hint.at("location")), fmt::format("{:.2f}", hint.at("bits").get<double>()),
                    relative_time(hint.at("last_sweep"))});
  print_table(rows);
}

void grid(Context& context, const AdviceArguments& arguments) {
  const Parameters parameters{{"map", arguments.map}, {"at", time_argument(arguments.at, "--at")}};
  const std::string path = object_path(arguments.object) + "/grid";
  if (context.json) {
    context.printed_json(context.client().get(path, parameters));
    return;
  }
  write_file(arguments.output, context.client().get_bytes(path + "/picture", parameters));
  std::cout << "Wrote " << printable(arguments.output) << '\n';
}

}  // namespace

void add_advice_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<AdviceArguments>();
  AdviceArguments& a = *arguments;
  root.subcommand("plan", "List locations in the order that finds an object soonest")
      .required("object", a.object, "", "A name or an id")
      .option("--from", a.from, "LOCATION", "Where the robot is")
      .option("--position", a.position, "X,Y", "Or where it stands")
      .option("--map", a.map, "NAME", "The map of that position")
      .option("--at", a.at, "TIME", "Ask about another time")
      .action([&context, arguments] { plan(context, *arguments); });
  root.subcommand("patrol", "List locations by how much a sweep of each would teach")
      .option("--at", a.at, "TIME", "Ask about another time")
      .action([&context, arguments] { patrol(context, *arguments); });
  root.subcommand("grid", "Draw where on the floor an object may be")
      .required("object", a.object, "", "A name or an id")
      .option("--map", a.map, "NAME", "By default that of its likeliest place")
      .option("--at", a.at, "TIME", "Ask about another time")
      .option("-o,--output", a.output, "FILE", "Where to write the PNG; by default grid.png")
      .action([&context, arguments] { grid(context, *arguments); });
}

}  // namespace lastseen
