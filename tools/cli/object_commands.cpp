#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct ObjectArguments {
  std::string object;
  std::string name;
  std::string since;
  std::string location;
  std::string label;
  std::string output;
  std::string sweep;
  std::string pixels;
  std::string position;
  std::string size;
  AttributeFlags attributes;
  int frame = 0;
  bool named = false;
  bool same = false;
  int limit = 50;
};

void history(Context& context, const ObjectArguments& arguments) {
  const Json spells = context.client().items(object_path(arguments.object) + "/history",
                                             {{"since", time_argument(arguments.since, "--since")}}, arguments.limit);
  if (context.printed_json(spells)) return;
  std::vector<std::vector<std::string>> rows{
      {"FIRST SEEN", "LAST SEEN", "LOCATION", "POSITION", "SIGHTINGS", "SURE", "FIRST DETECTION"}};
  for (const Json& spell : spells) {
    rows.push_back({clock_time(spell.at("first_seen")), clock_time(spell.at("last_seen")), shown(spell.at("location")),
                    coordinates(spell.at("position")), spell.at("sightings").dump(), percent(spell.at("probability")),
                    spell.at("first_detection").is_null() ? "(a person's word)" : shown(spell.at("first_detection"))});
  }
  print_table(rows);
}

void objects(Context& context, const ObjectArguments& arguments) {
  const Json found = context.client().items(
      "/v1/objects",
      arguments.attributes.added_to(
          {{"named", arguments.named ? "true" : ""}, {"location", arguments.location}, {"label", arguments.label}}));
  if (context.printed_json(found)) return;
  if (found.empty()) {
    const bool filtered = arguments.named || !arguments.location.empty() || !arguments.label.empty() ||
                          !arguments.attributes.added_to({}).empty();
    std::cout
        << (filtered
                ? "No object matches.\n"
                : "No object has been found yet. A thing is found when it differs between two sweeps of a location.\n");
    return;
  }
  std::vector<std::vector<std::string>> rows{{"ID", "NAME", "COLOUR", "LABEL", "LAST SEEN", "IN", "POSITION", "SIZE"}};
  const bool tagged = std::ranges::any_of(found, [](const Json& object) { return !object.at("tag").is_null(); });
  if (tagged) rows.front().emplace_back("TAG");
  for (const Json& object : found) {
    const Json& seen = object.at("last_seen");
    rows.push_back(
        {shown(object.at("id")), shown(object.at("name")), shown(object.at("color")),
         object.at("label").is_null() ? "-" : shown(object["label"]) + " " + percent(object.at("label_confidence")),
         relative_time(seen.at("time")), shown(seen.at("location")), coordinates(object.at("position")),
         dimensions(object.at("size"))});
    if (tagged) rows.back().push_back(shown(object["tag"]));
  }
  print_table(rows);
}

void print_named(Context& context, const Json& object) {
  if (context.printed_json(object)) return;
  const std::string size = dimensions(object.at("size"));
  std::cout << fmt::format("{} is now {}: {}last seen at {} in {}.\n", shown(object.at("id")),
                           quote(object.at("name").get<std::string>()), size == "-" ? "" : size + ", ",
                           coordinates(object.at("position")), shown(object.at("last_seen").at("location")));
}

void submit(Context& context, const ObjectArguments& arguments, Json body, bool named_so) {
  check_name(arguments.name, "the name");
  if (arguments.same) context.client().get(object_path(arguments.name));  // A slip must not make a new name.
  body.update({{"name", arguments.name}, {"same", arguments.same || named_so}});
  print_named(context, context.client().send("POST", "/v1/objects", body));
}

void name(Context& context, const ObjectArguments& arguments) {
  if (arguments.name.starts_with("det_") || arguments.name.starts_with("obj_")) {
    fail(Fault::kInvalid, "the id comes first and the name second, as in: lastseen name det_3_17 \"Red mug\"");
  }
  Client& client = context.client();
  if (!arguments.object.starts_with("det_") && !arguments.same) {
    const Json name = client.get(object_path(arguments.object)).at("name");
    if (name.is_string() && name != arguments.name)
      fail(Fault::kConflict, "that object is named {}; use `lastseen rename` or `lastseen split`",
           quote(name.get<std::string>()));
    check_name(arguments.name, "the name");
    if (name.is_null()) client.send("POST", object_path(arguments.object) + "/rename", {{"name", arguments.name}});
    return print_named(context, client.get(object_path(arguments.object)));
  }
  const std::string detection = detection_meant(client, arguments.object);
  const bool named_so = client.get("/v1/detections/" + percent_encode(detection)).at("name") == arguments.name;
  submit(context, arguments, {{"detection", detection}}, named_so);
}

void point(Context& context, const ObjectArguments& arguments) {
  if (arguments.pixels.empty() == arguments.position.empty())
    throw Misuse("give either --frame and --pixels, or --position and --size");
  if (arguments.position.empty() != arguments.size.empty()) throw Misuse("--position and --size go together");
  Json body{{"sweep", arguments.sweep}};
  if (arguments.pixels.empty()) {
    body.update({{"position", numbers_argument(arguments.position, 3, "--position")},
                 {"size", numbers_argument(arguments.size, 3, "--size")}});
  } else {
    body.update({{"frame", arguments.frame}, {"pixels", numbers_argument(arguments.pixels, 4, "--pixels")}});
  }
  submit(context, arguments, body, false);
}

void picture(Context& context, const ObjectArguments& arguments) {
  const std::string detection = detection_meant(context.client(), arguments.object);
  const std::string path = arguments.output.empty() ? percent_encode(detection) + ".jpg" : arguments.output;
  write_file(path, context.client().get_bytes("/v1/detections/" + percent_encode(detection) + "/picture"));
  if (!context.printed_json({{"detection", detection}, {"file", path}}))
    std::cout << "Wrote " << printable(path) << '\n';
}

}  // namespace

std::string detection_meant(Client& client, const std::string& reference) {
  if (reference.starts_with("det_")) return reference;
  const Json last = client.get(object_path(reference)).at("last_seen").at("detection");
  if (last.is_string()) return last;
  for (const Json& spell : client.items(object_path(reference) + "/history")) {
    if (spell.at("detection").is_string()) return spell.at("detection");
  }
  fail(Fault::kNotFound, "{} has no detection", quote(reference));
}

std::string object_path(const std::string& object) {
  check_name(object, "the object's name");
  return "/v1/objects/" + percent_encode(object);
}

void add_object_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<ObjectArguments>();
  ObjectArguments& a = *arguments;
  const auto run = [&](void (*action)(Context&, const ObjectArguments&)) {
    return [&context, arguments, action] { action(context, *arguments); };
  };
  root.subcommand("history", "List the places where an object was seen, newest first")
      .required("object", a.object, "", "A name or an id")
      .option("--since", a.since, "TIME", "Only from this time on")
      .number("--limit", a.limit, 1, 1'000'000, "The most places to list")
      .action(run(history));
  const Command list = root.subcommand("objects", "List the objects that have been found");
  a.attributes.declare(list);
  list.flag("--named", a.named, "Only those with a name")
      .option("--location", a.location, "NAME", "Only those last seen there")
      .option("--label", a.label, "LABEL", "Only those of this category")
      .action(run(objects));
  root.subcommand("name", "Give a name to a detection, or to an object")
      .required("id", a.object, "", "From `lastseen sweeps show` or `lastseen objects`")
      .required("name", a.name, "", "Any text")
      .flag("--same", a.same, "The name is in use, and this is that object again")
      .example("lastseen name det_3_17 \"Red mug\"")
      .action(run(name));
  root.subcommand("point", "Name and follow something that has never moved, by pointing at it in a sweep")
      .required("sweep", a.sweep, "", "A recent sweep that shows it")
      .required("name", a.name, "", "Any text")
      .number("--frame", a.frame, 0, 1 << 30, "The frame; see `lastseen sweeps show ID --frame N`")
      .option("--pixels", a.pixels, "LEFT,TOP,RIGHT,BOTTOM", "A rectangle around it in that frame")
      .option("--position", a.position, "X,Y,Z", "Or the middle of a box around it, on the map")
      .option("--size", a.size, "X,Y,Z", "The size of that box, in metres")
      .flag("--same", a.same, "The name is in use, and this is that object again")
      .example("lastseen point hall-0800 Defibrillator --frame 3 --pixels 210,140,300,235")
      .action(run(point));
  root.subcommand("picture", "Save a picture of a detection or an object")
      .required("id", a.object, "", "A detection's id, or an object's id or name")
      .option("-o,--output", a.output, "FILE", "Where to write the JPEG; by default it is named after the detection")
      .action(run(picture));
}

}  // namespace lastseen
