#include <fmt/format.h>

#include <iostream>
#include <numbers>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct SiteArguments {
  std::string location;
  std::string map;
  std::string at;
  std::string since;
  std::string object;
  std::string type;
  std::vector<std::string> corners;
  std::string other;
  std::string shift = "0,0,0";
  double turn = 0;
  std::string color;
  bool is_new = false;
};

std::string location_path(const std::string& name) {
  check_name(name, "the location's name");
  return "/v1/locations/" + percent_encode(name);
}

void print_map_alerts(const Json& resource) {
  for (const Json& alert : resource.value("map_alerts", Json::array())) {
    std::cout << fmt::format("{} in {}: {}:\n  {}\n", shown(alert.at("code")), shown(alert.at("location")),
                             shown(alert.at("detail")), shown(alert.at("command")));
  }
}

void status(Context& context, const SiteArguments& /*arguments*/) {
  const Json status = context.client().get("/v1/status");
  if (status.at("fault").is_string()) context.exit_code = kFailed;
  if (context.printed_json(status)) return;
  std::cout << fmt::format("lastseend {} at {}\n", shown(status.at("version")), printable(context.client().url()));
  std::cout << fmt::format("{} in {}; {} with a name.\n", counted(status.at("objects"), "object"),
                           counted(status.at("locations"), "location"), status.at("named_objects").dump());
  std::cout << counted(status.at("sweeps"), "sweep")
            << (status.at("newest_sweep").is_null() ? "" : ", the newest " + relative_time(status["newest_sweep"]))
            << ". "
            << (status.at("pending") == 0 ? "Answers are up to date."
                                          : counted(status["pending"], "change") + " still to be processed.")
            << '\n';
  const Json& models = status.at("models");
  std::cout << fmt::format(
      "Appearance: {}. Labels: {}.{}\n", models.at("appearance").is_null() ? "built in" : shown(models["appearance"]),
      models.at("labels").is_null() ? "no model" : shown(models["labels"]),
      models["appearance"].is_null() && models["labels"].is_null() ? " See `lastseen models`." : "");
  std::cout << (models.value("recognizer", Json()).is_null()
                    ? "Only things that have moved are found; `lastseen models get` brings a model for the others.\n"
                    : "Things that never moved: " + shown(models["recognizer"]) + ".\n");
  if (models.at("stays_to_describe") > 0)
    std::cout << counted(models["stays_to_describe"], "stay") << " still to be described with them.\n";
  const Json attention = status.value("attention", Json::array());
  if (attention.empty()) std::cout << "Nothing needs attention.\n";
  for (const Json& concern : attention) {
    std::cout << fmt::format("{}: {}:\n  {}\n", shown(concern.at("code")), shown(concern.at("detail")),
                             shown(concern.at("action")));
  }
}

std::string summary_of(const Json& objects) {
  constexpr std::size_t kMostNames = 4;
  std::vector<std::string> names;
  for (const Json& object : objects) {
    if (object.at("name").is_string() && names.size() < kMostNames) names.push_back(shown(object["name"]));
  }
  if (names.empty()) return counted(std::ssize(objects), "object");
  return fmt::format("{}{}", fmt::join(names, ", "),
                     names.size() < objects.size() ? fmt::format(" and {} more", objects.size() - names.size()) : "");
}

void locations(Context& context, const SiteArguments& arguments) {
  const Json found = context.client().items(
      "/v1/locations", {{"objects", "true"}, {"map", arguments.map}, {"at", time_argument(arguments.at, "--at")}});
  if (context.printed_json(found)) return;
  if (found.empty()) {
    std::cout << "There is no location"
              << (arguments.map.empty() ? " yet. Each is made by its first sweep.\n" : " on that map.\n");
    return;
  }
  std::vector<std::vector<std::string>> rows{{"NAME", "MAP", "LAST SWEEP", "OUTLINE", "COLOUR", "HOLDS"}};
  for (const Json& location : found) {
    const Json& sweep = location.at("last_sweep");
    rows.push_back(
        {shown(location.at("name")), shown(location.at("map")),
         (sweep.is_null() ? "never" : relative_time(sweep.at("time"))) +
             (location.at("held_in_a_row") > 0 ? ", then " + location["held_in_a_row"].dump() + " held" : ""),
         location.at("polygon_given") == true ? "given" : "as seen",
         location.at("keep_color") == true ? "kept" : "discarded", summary_of(location.at("objects"))});
  }
  print_table(rows);
  for (const Json& location : found) print_map_alerts(location);
}

void show_location(Context& context, const SiteArguments& arguments) {
  const Json location =
      context.client().get(location_path(arguments.location), {{"at", time_argument(arguments.at, "--at")}});
  if (context.printed_json(location)) return;
  const Json& objects = location.at("objects");
  std::cout << fmt::format("{} may hold {}.\n", shown(location.at("name")), counted(std::ssize(objects), "object"));
  std::vector<std::vector<std::string>> rows{{"OBJECT", "CHANCE", "POSITION", "SIZE", "LAST SEEN"}};
  for (const Json& object : objects) {
    rows.push_back({title_of(object), percent(object.at("probability")), coordinates(object.at("position")),
                    dimensions(object.at("size")), relative_time(object.at("last_seen").at("time"))});
  }
  if (!objects.empty()) print_table(rows);
  print_map_alerts(location);
}

/// A slip must not make a new location.
void require_known(Context& context, const SiteArguments& arguments) {
  if (!arguments.is_new) {
    try {
      context.client().get(location_path(arguments.location));
    } catch (const Error& error) {
      throw Error(error.fault(),
                  std::string(error.what()) + (error.fault() == Fault::kNotFound ? " (--new makes it)" : ""));
    }
  }
}

void set_privacy(Context& context, const SiteArguments& arguments) {
  if (arguments.color != "keep" && arguments.color != "discard") throw Misuse("--color must be keep or discard");
  require_known(context, arguments);
  Json body{{"keep_color", arguments.color == "keep"}};
  if (!arguments.map.empty()) body["map"] = arguments.map;
  const Json location = context.client().send("POST", location_path(arguments.location) + "/privacy", body);
  if (!context.printed_json(location))
    std::cout << shown(location.at("name"))
              << (arguments.color == "keep" ? " keeps colour frames from now on.\n"
                                            : " keeps no colour frames, and only masked pictures of objects.\n");
}

void outline(Context& context, const SiteArguments& arguments) {
  require_known(context, arguments);
  Json body{{"polygon", Json::array()}};
  for (const std::string& corner : arguments.corners)
    body["polygon"].push_back(numbers_argument(corner, 2, "a corner"));
  if (!arguments.map.empty()) body["map"] = arguments.map;
  const Json location = context.client().send("PUT", location_path(arguments.location), body, {{"wait", "true"}});
  if (!context.printed_json(location))
    std::cout << fmt::format("{} has an outline of {} corners.\n", shown(location.at("name")),
                             location.at("polygon").size());
}

void undo_outline(Context& context, const SiteArguments& arguments) {
  const Json location =
      context.client().send("POST", location_path(arguments.location) + "/undo-outline", Json::object());
  if (!context.printed_json(location))
    std::cout << fmt::format("{} has the outline that it had before.\n", shown(location.at("name")));
}

void rename_location(Context& context, const SiteArguments& arguments) {
  const std::string old_name = context.client().get(location_path(arguments.location)).at("name");
  const Json location =
      context.client().send("POST", location_path(arguments.location) + "/rename", {{"name", arguments.other}});
  if (!context.printed_json(location))
    std::cout << fmt::format("{} is now {}. Robots may go on sending either name.\n", quote(old_name),
                             quote(arguments.other));
}

void merge_location(Context& context, const SiteArguments& arguments) {
  const Json location =
      context.client().send("POST", location_path(arguments.location) + "/merge", {{"into", arguments.other}});
  if (!context.printed_json(location))
    std::cout << fmt::format("{} is now part of {}. Robots may go on sending either name.\n", quote(arguments.location),
                             quote(arguments.other));
}

void print_moves(const Json& moves) {
  std::vector<std::vector<std::string>> rows{{"FROM", "TO", "SINCE", "LOCATION", "TURN", "SHIFT"}};
  for (const Json& move : moves) {
    const Pose pose = read_pose(Field(move.at("transform"), "transform"));
    rows.push_back({shown(move.at("from")), shown(move.at("to")), clock_time(move.at("since")),
                    move.at("location").is_null() ? "all" : shown(move["location"]),
                    fmt::format("{:.2f} deg", std::atan2(pose(1, 0), pose(0, 0)) * 180 / std::numbers::pi),
                    coordinates(write_vector(pose.translation()))});
  }
  print_table(rows);
}

void maps(Context& context, const SiteArguments& /*arguments*/) {
  const Json moves = context.client().items("/v1/map-moves");
  if (!context.printed_json(moves)) print_moves(moves);
}

void move_map(Context& context, const SiteArguments& arguments) {
  if (arguments.other.empty() == arguments.since.empty())
    throw Misuse("give either --to, for a map with a new name, or --since, for one that keeps its name");
  if (!std::isfinite(arguments.turn)) throw Misuse("--turn must be a number of degrees");
  const Pose pose = Eigen::Translation3d(Vec3(numbers_argument(arguments.shift, 3, "--shift").data())) *
                    Eigen::AngleAxisd(arguments.turn * std::numbers::pi / 180, Vec3::UnitZ());
  Json body{{"from", arguments.map}, {"transform", write_pose(pose)}};
  if (!arguments.other.empty()) body["to"] = arguments.other;
  if (!arguments.since.empty()) body["since"] = time_argument(arguments.since, "--since");
  if (!arguments.location.empty()) body["location"] = arguments.location;
  const Json move = context.client().send("POST", "/v1/map-moves", body);
  if (!context.printed_json(move)) print_moves(Json::array({move}));
}

void events(Context& context, const SiteArguments& arguments) {
  const Json found = context.client().items("/v1/events", {{"since", time_argument(arguments.since, "--since")},
                                                           {"object", arguments.object},
                                                           {"location", arguments.location},
                                                           {"type", arguments.type}});
  if (context.printed_json(found)) return;
  std::vector<std::vector<std::string>> rows{{"TIME", "OBJECT", "EVENT", "LOCATION", "POSITION"}};
  for (const Json& event : found) {
    rows.push_back({clock_time(event.at("time")), shown(event.at(event.at("name").is_string() ? "name" : "object")),
                    shown(event.at("type")) + (event.at("rule").is_string() ? ": " + shown(event["rule"]) : ""),
                    (event.at("from").is_string() ? shown(event["from"]) + " -> " : "") + shown(event.at("location")),
                    coordinates(event.at("position"))});
  }
  print_table(rows);
}

}  // namespace

void add_site_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<SiteArguments>();
  SiteArguments& a = *arguments;
  const auto run = [&](void (*action)(Context&, const SiteArguments&)) {
    return [&context, arguments, action] { action(context, *arguments); };
  };
  root.subcommand("status", "Say what the daemon knows, and what needs attention").action(run(status));
  const Command list = root.subcommand("locations", "List the locations and what is in them");
  list.option("--map", a.map, "NAME", "Only those on this map")
      .option("--at", a.at, "TIME", "Ask about another time")
      .action(run(locations));
  list.subcommand("show", "List what is in one location")
      .required("name", a.location, "", "The location")
      .action(run(show_location));
  list.subcommand("privacy", "Say whether a location's colour frames are kept once they are processed")
      .required("name", a.location, "", "The location")
      .required("--color", a.color, "keep|discard", "Discarding also applies to the frames that are stored")
      .flag("--new", a.is_new, "Make the location, before its first sweep")
      .option("--map", a.map, "MAP", "The map of a new location")
      .action(run(set_privacy));
  list.subcommand("outline", "Give a location the outline of its floor")
      .required("name", a.location, "", "The location")
      .required("corners", a.corners, "X,Y", "In order around the floor, in metres on the map")
      .flag("--new", a.is_new, "Make the location if no sweep has yet")
      .example("lastseen locations outline kitchen 0,0 5,0 5,4 0,4")
      .action(run(outline));
  list.subcommand("undo-outline", "Take back the last change of a location's outline")
      .required("name", a.location, "", "The location")
      .action(run(undo_outline));
  list.subcommand("rename", "Rename a location; the old name keeps working")
      .required("name", a.location, "", "The location")
      .required("new-name", a.other, "", "Any text")
      .action(run(rename_location));
  list.subcommand("merge", "Make a location part of another, for good; its name keeps working")
      .required("name", a.location, "", "The location")
      .required("into", a.other, "", "The one that it becomes part of")
      .action(run(merge_location));
  const Command moves = root.subcommand("maps", "List the times that a map shifted or was made anew");
  moves.action(run(maps));
  moves
      .subcommand("move",
                  "Record that a map shifted or was made anew: a point is turned about the origin, and then shifted")
      .required("map", a.map, "", "The old map; it is called map unless robots say otherwise")
      .option("--to", a.other, "NAME", "The new map's name")
      .option("--since", a.since, "TIME", "Or, if the name stays, when sweeps began to be in the new frame")
      .option("--shift", a.shift, "X,Y,Z", "In metres")
      .option("--turn", a.turn, "DEGREES", "Anticlockwise from above")
      .option("--location", a.location, "NAME", "Only this location has moved")
      .example("lastseen maps move map --since 2024-03-01T12:00:00Z --shift 0.5,0,0")
      .action(run(move_map));
  root.subcommand("events", "List what appeared, moved, jumped and went missing")
      .option("--since", a.since, "TIME", "Only from this time on, such as -1d")
      .option("--object", a.object, "NAME", "Only about this object")
      .option("--location", a.location, "NAME", "Only in this location")
      .option("--type", a.type, "TYPE",
              "appeared, moved, jumped, missing, retracted, stuck, new_baseline, map_shifted, no_overlap, alert or "
              "all_clear")
      .action(run(events));
}

}  // namespace lastseen
