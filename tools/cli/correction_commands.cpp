#include <algorithm>
#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct CorrectionArguments {
  std::string object;
  std::string other;
  std::string name;
  std::string location;
  std::string position;
  std::string at;
  std::string box;
  std::string heights;
  std::string id;
  std::string sweep;
  std::vector<std::string> polygon;
  std::string confidence;
  bool named = false;
  bool dry_run = false;
  int limit = 20;
};

std::string party_of(const Json& party) {
  return party.is_null()              ? "it"
         : party.at("name").is_null() ? shown(party.at("id"))
                                      : quote(party.at("name").get<std::string>());
}

std::string words_of(const Json& correction) {
  const std::string type = correction.at("type");
  const std::string object = party_of(correction.at("object"));
  const std::string name = correction.at("name").is_null() ? "" : quote(correction.at("name").get<std::string>());
  const std::string location = shown(correction.at("location"));
  if (type == "name" || type == "rename") {
    return fmt::format("{} is named {}",
                       correction.at("detection").is_null() ? object : shown(correction.at("detection")), name);
  }
  if (type == "label")
    return fmt::format("{} is labelled {}", object, quote(correction.at("label").get<std::string>()));
  if (type == "merge") return fmt::format("{} is merged into {}", object, party_of(correction.at("into")));
  if (type == "split")
    return fmt::format("{} is not {}, but {}", shown(correction.at("detection")), object,
                       name.empty() ? "another object" : name);
  if (const Json objects = correction.value("objects", Json()); objects.is_array())
    return objects.size() == 1 ? party_of(objects[0]) + " is forgotten"
                               : counted(std::ssize(objects), "object") + " are forgotten";
  if (type == "forget") return object + " is forgotten";
  if (type == "ignore") {
    const Eigen::AlignedBox2d box = bounds_of(read_polygon(Field(correction, "the reply")["polygon"]));
    return fmt::format("{} is ignored from ({:.2f}, {:.2f}) to ({:.2f}, {:.2f})", location, box.min().x(),
                       box.min().y(), box.max().x(), box.max().y());
  }
  if (type == "picked_up")
    return fmt::format("{} is picked up{} at {}", object,
                       correction.at("by").is_null() ? "" : " by " + shown(correction["by"]),
                       clock_time(correction.at("time")));
  if (type != "here" && type != "not_there" && type != "put_down") return printable(type);
  return fmt::format("{} is {}{}in {} at {}", object,
                     type == "here"       ? ""
                     : type == "put_down" ? "put down "
                                          : "not ",
                     correction.at("position").is_null() ? "" : "at " + coordinates(correction.at("position")) + " ",
                     location, clock_time(correction.at("time")));
}

void print_noted(const Json& correction) {
  std::cout << fmt::format("Noted: {}. To take it back: lastseen undo {}\n", words_of(correction),
                           correction.at("id").dump());
}

/// Also says where the object is now believed to be, if one is given.
void state(Context& context, const std::string& path, const Json& body, const std::string& object = "") {
  const Json correction = context.client().send("POST", path, body);
  if (context.printed_json(correction)) return;
  print_noted(correction);
  if (!object.empty()) std::cout << sentence_of(context.client().get(object_path(object) + "/where")) << '\n';
}

void state_whereabouts(Context& context, const CorrectionArguments& arguments, const std::string& route) {
  Json body{{"location", arguments.location}};
  if (!arguments.position.empty()) body["position"] = numbers_argument(arguments.position, 3, "--position");
  if (!arguments.at.empty()) body["time"] = time_argument(arguments.at, "--at");
  state(context, object_path(arguments.object) + route, body, arguments.object);
}

/// The fields `polygon` and `heights`, as far as they are given.
Json region_fields(const CorrectionArguments& arguments) {
  if (!arguments.box.empty() && !arguments.polygon.empty()) throw Misuse("give either --box or --polygon");
  Json fields = Json::object();
  if (!arguments.box.empty()) {
    const std::vector<double> box = numbers_argument(arguments.box, 4, "--box");
    fields["polygon"] = {{box[0], box[1]}, {box[2], box[1]}, {box[2], box[3]}, {box[0], box[3]}};
  }
  for (const std::string& corner : arguments.polygon)
    fields["polygon"].push_back(numbers_argument(corner, 2, "a corner of --polygon"));
  if (!arguments.heights.empty()) fields["heights"] = numbers_argument(arguments.heights, 2, "--heights");
  return fields;
}

void ignore_box(Context& context, const CorrectionArguments& arguments) {
  check_name(arguments.location, "the location's name");
  const Json region = region_fields(arguments);
  if (!region.contains("polygon")) throw Misuse("--box must be 4 numbers with commas between them");
  state(context, "/v1/locations/" + percent_encode(arguments.location) + "/ignore", region);
}

/// Empty if no flag says which objects to forget.
Json selector_fields(const CorrectionArguments& arguments) {
  Json fields = region_fields(arguments);
  if (!fields.empty() && arguments.location.empty()) throw Misuse("--box, --polygon and --heights need --location");
  if (!arguments.location.empty()) fields["location"] = arguments.location;
  if (!arguments.sweep.empty()) fields["sweep"] = arguments.sweep;
  if (!arguments.confidence.empty()) {
    const double bound = parse_number(arguments.confidence).value_or(-1);
    if (!(bound >= 0 && bound <= 1)) throw Misuse("--confidence-below must be a number from 0 to 1");
    fields["confidence_below"] = bound;
  }
  return fields;
}

void print_forgetting(const Json& reply) {
  const Json& objects = reply.at("objects");
  std::vector<std::vector<std::string>> rows{{"OBJECT", "LOCATION", "POSITION", "SIZE", "LAST SEEN"}};
  for (const Json& object : objects) {
    const Json& seen = object.at("last_seen");
    rows.push_back({title_of(object), seen.is_null() ? "-" : shown(seen.at("location")),
                    coordinates(object.at("position")), dimensions(object.at("size")),
                    seen.is_null() ? "-" : relative_time(seen.at("time"))});
  }
  if (!objects.empty()) print_table(rows);
  if (reply.at("named_left") > 0)
    std::cout << fmt::format("Left alone: {}; --named takes those too.\n",
                             counted(reply["named_left"], "named object"));
  if (!reply.at("correction").is_null()) return print_noted(reply["correction"]);
  std::cout << (objects.empty()
                    ? "There is nothing to forget.\n"
                    : counted(std::ssize(objects), "object") + " would be forgotten; nothing has changed.\n");
}

void forget(Context& context, const CorrectionArguments& arguments) {
  Json body = selector_fields(arguments);
  if (arguments.object.empty() == body.empty())
    throw Misuse("give either an object, or any of --sweep, --location and --confidence-below");
  if (body.empty()) {
    if (arguments.named || arguments.dry_run) throw Misuse("--named and --dry-run are for forgetting in bulk");
    return state(context, object_path(arguments.object) + "/forget", body);
  }
  body.update({{"named", arguments.named}, {"dry_run", arguments.dry_run}});
  const Json reply = context.client().send("POST", "/v1/forget", body);
  if (!context.printed_json(reply)) print_forgetting(reply);
}

void print_corrections(Context& context, const CorrectionArguments& arguments) {
  const Json corrections = context.client().items("/v1/corrections", {}, arguments.limit);
  if (context.printed_json(corrections)) return;
  if (corrections.empty()) {
    std::cout << "Nothing has been named or corrected yet.\n";
    return;
  }
  std::vector<std::vector<std::string>> rows{{"ID", "MADE", "WHAT", "BY"}};
  for (const Json& correction : corrections) {
    rows.push_back({correction.at("id").dump(), clock_time(correction.at("made")),
                    (correction.at("undone").is_null() ? "" : "(undone) ") + words_of(correction),
                    shown(correction.at("made_by"))});
  }
  print_table(rows);
}

void undo(Context& context, const CorrectionArguments& arguments) {
  if (!parse_integer(arguments.id)) throw Misuse("the id must be a number, as `lastseen corrections` lists them");
  const Json correction =
      context.client().send("POST", fmt::format("/v1/corrections/{}/undo", arguments.id), Json::object());
  if (!context.printed_json(correction)) std::cout << "Taken back: " << words_of(correction) << ".\n";
}

}  // namespace

void add_correction_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<CorrectionArguments>();
  CorrectionArguments& a = *arguments;
  const auto of_object = [&](const std::string& name, const std::string& help) {
    return root.subcommand(name, help).required("object", a.object, "", "A name or an id");
  };
  of_object("rename", "Give an object another name")
      .required("name", a.name, "", "Any text")
      .action([&context, arguments] {
        check_name(arguments->name, "the name");
        state(context, object_path(arguments->object) + "/rename", {{"name", arguments->name}});
      });
  of_object("label", "Say what kind of thing an object is")
      .required("label", a.name, "", "Such as mug or wheelchair; a person is no longer listed")
      .action([&context, arguments] {
        check_name(arguments->name, "the label");
        state(context, object_path(arguments->object) + "/label", {{"label", arguments->name}});
      });
  of_object("merge", "Say that two objects are one")
      .required("into", a.other, "", "The one whose id and name it goes by from now on")
      .example("lastseen merge obj_412 \"Red mug\"")
      .action([&context, arguments] {
        state(context, object_path(arguments->object) + "/merge", {{"into", arguments->other}}, arguments->other);
      });
  of_object("split", "Say that what was taken for an object is a different one")
      .required("detection", a.other, "", "The first of that stay; see `lastseen history`")
      .option("--name", a.name, "NAME", "A name for the other object")
      .example("lastseen split \"Red mug\" det_31_412")
      .action([&context, arguments] {
        state(context, object_path(arguments->object) + "/split",
              {{"detection", arguments->other}, {"name", arguments->name.empty() ? Json() : Json(arguments->name)}},
              arguments->object);
      });
  root.subcommand("forget", "Leave an object out of all answers, or all the objects that meet some conditions")
      .option("object", a.object, "", "A name or an id")
      .option("--sweep", a.sweep, "ID", "Those that this sweep first found")
      .option("--location", a.location, "NAME", "Those last seen in this location")
      .option("--box", a.box, "X1,Y1,X2,Y2", "Only between these two corners on the map")
      .option("--polygon", a.polygon, "X,Y", "Only inside these corners")
      .option("--heights", a.heights, "BOTTOM,TOP", "Only between these heights")
      .option("--confidence-below", a.confidence, "P", "Those whose every detection had a lower confidence")
      .flag("--named", a.named, "Also those that have a name")
      .flag("--dry-run", a.dry_run, "Only list them")
      .example("lastseen forget obj_77")
      .example("lastseen forget --location lounge --confidence-below 0.8 --dry-run")
      .action([&context, arguments] { forget(context, *arguments); });
  of_object("picked-up", "Say that an object has been picked up, and is being carried")
      .option("--by", a.name, "NAME", "Who has it")
      .option("--at", a.at, "TIME", "When, if not now")
      .action([&context, arguments] {
        Json body = Json::object();
        if (!arguments->name.empty()) body["by"] = arguments->name;
        if (!arguments->at.empty()) body["time"] = time_argument(arguments->at, "--at");
        state(context, object_path(arguments->object) + "/picked-up", body, arguments->object);
      });
  for (const auto& [route, help] : {std::pair("here", "Say where an object is"),
                                    {"not-there", "Say where you looked for an object and did not find it"},
                                    {"put-down", "Say where an object has been put down"}}) {
    const std::string name = route;
    of_object(name, help)
        .required("location", a.location, "", "A location's name")
        .option("--position", a.position, "X,Y,Z",
                name == "not-there" ? "You looked only within a metre of this" : "Where in it, on the map")
        .option("--at", a.at, "TIME", "When, if not now")
        .example("lastseen " + name + " \"Red mug\" kitchen")
        .action([&context, arguments, name] { state_whereabouts(context, *arguments, "/" + name); });
  }
  root.subcommand("ignore", "Take no notice of a part of a location, such as a screen or a bin")
      .required("location", a.location, "", "A location's name")
      .required("--box", a.box, "X1,Y1,X2,Y2", "Two opposite corners on the map")
      .option("--heights", a.heights, "BOTTOM,TOP", "Only between these heights")
      .example("lastseen ignore lounge --box 1.5,0,2.5,0.4 --heights 0.8,1.6")
      .action([&context, arguments] { ignore_box(context, *arguments); });
  root.subcommand("corrections", "List the names given and the corrections made, newest first")
      .number("--limit", a.limit, 1, 1'000'000, "The most to list")
      .action([&context, arguments] { print_corrections(context, *arguments); });
  root.subcommand("undo", "Take back a correction or a name")
      .required("id", a.id, "", "From `lastseen corrections`")
      .action([&context, arguments] { undo(context, *arguments); });
}

}  // namespace lastseen
