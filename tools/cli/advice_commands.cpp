#include <fmt/ranges.h>

#include <iostream>
#include <numbers>

#include "core/error.h"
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
  std::vector<std::string> words;
  AttributeFlags attributes;
  bool any = false;
  double radius = 0.35;
  int limit = 5;

  Parameters time() const { return {{"at", time_argument(at, "--at")}}; }
  Parameters start() const {
    if (from.empty() == position.empty()) throw Misuse("say where the robot stands, with --from or --position");
    Parameters parameters = time();
    parameters.insert({{"from", from}, {"map", map}});
    if (position.empty()) return parameters;
    const std::vector<double> numbers = numbers_argument(position, 2, "--position");
    parameters.insert({{"x", fmt::format("{}", numbers[0])}, {"y", fmt::format("{}", numbers[1])}});
    return parameters;
  }
  Parameters of_kind(Parameters parameters) const {
    parameters["kind"] = words.empty() ? object : fmt::format("{}", fmt::join(words, " "));
    return attributes.added_to(parameters);
  }
};

std::vector<std::string> count_row(const std::string& where, const Json& count) {
  return {where, count.at("count").dump(),
          count.at("low") == count.at("high") ? "sure" : count["low"].dump() + " to " + count["high"].dump()};
}

void count_kind(Context& context, const AdviceArguments& arguments) {
  const Json reply = context.client().get("/v1/count", arguments.of_kind(arguments.time()));
  if (context.printed_json(reply)) return;
  std::vector<std::vector<std::string>> rows{{"WHERE", "HOW MANY", "RANGE (90%)"},
                                             count_row("(in all)", reply.at("total"))};
  for (const Json& location : reply.at("locations"))
    rows.push_back(count_row(shown(location.at("location")), location));
  if (reply.at("elsewhere").at("high") > 0) rows.push_back(count_row("(no known location)", reply["elsewhere"]));
  print_table(rows);
}

void nearest(Context& context, const AdviceArguments& arguments) {
  Parameters parameters = arguments.of_kind(arguments.start());
  parameters["limit"] = std::to_string(arguments.limit);
  const Json items = context.client().get("/v1/nearest", parameters).at("items");
  if (items.empty()) fail(Fault::kNotFound, "no such thing has a likely spot; see `lastseen count`");
  if (context.printed_json(items)) return;
  std::vector<std::vector<std::string>> rows{{"METRES", "LOCATION", "POSITION", "CHANCE", "OBJECT"}};
  for (const Json& item : items) {
    rows.push_back(
        {item.at("distance").is_null() ? "(another map)" : fmt::format("{:.1f}", item["distance"].get<double>()),
         shown(item.at("location")), coordinates(item.at("position")), percent(item.at("probability")),
         title_of(item) + (item.at("identity") < 0.9 ? ", or a look-alike" : "")});
  }
  print_table(rows);
}

void approach(Context& context, const AdviceArguments& arguments) {
  Parameters parameters = arguments.time();
  parameters.insert({{"radius", fmt::format("{}", arguments.radius)}, {"any", arguments.any ? "true" : ""}});
  const Json reply = context.client().get(object_path(arguments.object) + "/approach", parameters);
  if (context.printed_json(reply)) return;
  const auto degrees = [](const Json& yaw) { return std::lround(yaw.get<double>() * 180 / std::numbers::pi); };
  std::cout << fmt::format("It is at {} in {} ({}).\n", coordinates(reply.at("position")), shown(reply.at("location")),
                           percent(reply.at("probability")));
  if (const Json& box = reply.at("box"); !box.is_null()) {
    std::cout << fmt::format(
        "Its box is {} around {}, {}.\n", dimensions(box.at("size")), coordinates(box.at("position")),
        box.at("yaw").is_null() ? "along the map's axes" : fmt::format("turned by {} degrees", degrees(box["yaw"])));
  }
  const Json& stand = reply.at("stand");
  std::cout << (stand.is_null() ? "No free floor is known near it"
                                : fmt::format("Stand at {}, heading {} degrees", coordinates(stand.at("position")),
                                              degrees(stand.at("yaw"))));
  std::vector<std::string> checked = reply.at("checked");
  checked.emplace_back("known objects");
  std::cout << fmt::format(" (checked against: {}).\n", fmt::join(checked, ", "));
}

void plan(Context& context, const AdviceArguments& arguments) {
  if (!arguments.any && !arguments.attributes.added_to({}).empty()) throw Misuse("--with and --without need --any");
  const Json reply = arguments.any
                         ? context.client().get("/v1/search-plan", arguments.of_kind(arguments.start()))
                         : context.client().get(object_path(arguments.object) + "/search-plan", arguments.start());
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
  const auto of_kind = [&](const std::string& name, const std::string& help, bool has_start) {
    const Command command = root.subcommand(name, help);
    if (has_start) {
      command.option("--from", a.from, "LOCATION", "Where the robot is")
          .option("--position", a.position, "X,Y", "Or where it stands")
          .option("--map", a.map, "NAME", "The map of that position");
    }
    a.attributes.declare(command.option("--at", a.at, "TIME", "Ask about another time"));
    return command;
  };
  of_kind("count", "Say how many things of a kind there are, and where", false)
      .option("kind", a.words, "", "Words such as wheelchair; by default all objects")
      .example("lastseen count wheelchairs --without \"in use=yes\"")
      .action([&context, arguments] { count_kind(context, *arguments); });
  of_kind("nearest", "List the things of a kind that are nearest", true)
      .option("kind", a.words, "", "Words such as wheelchair; by default all objects")
      .number("--limit", a.limit, 1, 1000, "The most to list")
      .example("lastseen nearest wheelchair --from lounge")
      .action([&context, arguments] { nearest(context, *arguments); });
  of_kind("plan", "List locations in the order that finds an object soonest", true)
      .required("object", a.object, "", "A name or an id")
      .flag("--any", a.any, "That is a kind, and any one of it will do")
      .action([&context, arguments] { plan(context, *arguments); });
  root.subcommand("approach", "Give an object's box, and a place on free floor to stand, facing it")
      .required("object", a.object, "", "A name or an id")
      .option("--radius", a.radius, "METRES", "Of the robot; by default 0.35")
      .flag("--any", a.any, "A look-alike will do, such as one that `nearest` lists")
      .option("--at", a.at, "TIME", "Ask about another time")
      .action([&context, arguments] { approach(context, *arguments); });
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
