#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/csv.h"
#include "tools/cli/commands.h"

namespace lastseen {
namespace {

struct ExportArguments {
  std::string format;
  std::string output;
  std::string at;
  std::string since;
  std::string subject;
  AttributeFlags attributes;
};

/// A column's heading, and the JSON pointer to its value.
using Columns = std::vector<std::pair<std::string, std::string>>;

Columns with_vector(Columns columns, const std::string& prefix, const std::string& pointer) {
  for (int axis = 0; axis < 3; ++axis) columns.emplace_back(prefix + "xyz"[axis], fmt::format("{}/{}", pointer, axis));
  return columns;
}

/// From --format, or else the output's ending, or else the first choice.
std::string format_asked(const ExportArguments& arguments, const std::string& first, const std::string& second) {
  if (arguments.format.empty()) {
    const std::string ending = lowered(fs::path(arguments.output).extension().string());
    if (!ending.empty() && ending != "." + first && ending != "." + second)
      throw Misuse(fmt::format("the output must end in .{} or .{}, or else give --format", first, second));
    return ending == "." + second ? second : first;
  }
  if (arguments.format != first && arguments.format != second)
    throw Misuse(fmt::format("--format must be {} or {}, but is {}", first, second, quote(arguments.format)));
  return arguments.format;
}

void deliver(const std::string& path, const std::string& bytes) {
  if (path.empty() || path == "-") {
    std::cout << bytes;
  } else {
    write_file(path, bytes);
    std::cerr << "Wrote " << printable(path) << '\n';
  }
}

void export_rows(const ExportArguments& arguments, const Json& rows, const Columns& columns) {
  std::string text;
  if (format_asked(arguments, "jsonl", "csv") == "jsonl") {
    for (const Json& row : rows) text += dump_json(row) + "\n";
    return deliver(arguments.output, text);
  }
  // Without the mark, Excel does not read UTF-8.
  text = "\xEF\xBB\xBF";
  for (const auto& column : columns) {
    const bool is_plain = column.first.find_first_not_of("abcdefghijklmnopqrstuvwxyz_") == std::string::npos;
    text += is_plain ? column.first : std::string(trimmed(csv_line({column.first})));
    text += &column == &columns.back() ? "\r\n" : ",";
  }
  for (const Json& row : rows) {
    std::vector<Json> cells;
    for (const auto& [heading, path] : columns) {
      const Json::json_pointer pointer(path);
      cells.push_back(row.contains(pointer) ? row[pointer] : Json());
    }
    text += csv_line(cells);
  }
  deliver(arguments.output, text);
}

void export_objects(Context& context, const ExportArguments& arguments) {
  std::map<Json, Json> answers;
  for (Json& answer : context.client().items(
           "/v1/where", {{"at", time_argument(arguments.at.empty() ? "now" : arguments.at, "--at")}}))
    answers[answer.at("id")] = answer;
  Json rows = context.client().items("/v1/objects", arguments.attributes.added_to({}));
  for (Json& row : rows) {
    if (row.at("size") == Json{0, 0, 0}) row["size"] = nullptr;
    if (!answers.contains(row.at("id"))) continue;
    row.update(answers[row["id"]]);
    for (const auto& [location, probability] : answers[row["id"]].at("locations").items()) {
      if (probability > row.value("probability", 0.0))
        row.update({{"location", location}, {"probability", probability}});
    }
  }
  Columns columns{{"id", "/id"},
                  {"name", "/name"},
                  {"label", "/label"},
                  {"at", "/at"},
                  {"location", "/location"},
                  {"probability", "/probability"},
                  {"gone", "/gone"},
                  {"last_seen", "/last_seen/time"},
                  {"last_seen_location", "/last_seen/location"}};
  columns = with_vector(with_vector(columns, "last_seen_", "/position"), "size_", "/size");
  std::map<std::string, std::string> own;
  for (const Json& row : rows) {
    if (!row.at("tag").is_null()) own["tag"] = "/tag";
    for (const auto& [key, value] : row.at("attributes").items())
      own["attribute:" + key] = (Json::json_pointer("/attributes") / key).to_string();
  }
  columns.insert(columns.end(), own.begin(), own.end());
  export_rows(arguments, rows, columns);
}

void export_history(Context& context, const ExportArguments& arguments) {
  Client& client = context.client();
  Json rows = Json::array();
  for (const Json& object : arguments.subject.empty() ? client.items("/v1/objects")
                                                      : Json::array({client.get(object_path(arguments.subject))})) {
    const Json spells =
        client.items(object_path(object.at("id")) + "/history", {{"since", time_argument(arguments.since, "--since")}});
    for (auto spell = spells.rbegin(); spell != spells.rend(); ++spell)
      rows.emplace_back(*spell).update(
          {{"object", object["id"]}, {"name", object.at("name")}, {"label", object.at("label")}});
  }
  Columns columns;
  for (const std::string key :
       {"object", "name", "label", "location", "first_seen", "last_seen", "sightings", "probability", "detection"})
    columns.emplace_back(key, "/" + key);
  export_rows(arguments, rows, with_vector(columns, "", "/position"));
}

void export_events(Context& context, const ExportArguments& arguments) {
  Columns columns;
  for (const std::string key : {"id", "time", "type", "object", "name", "location", "from", "probability", "sweep"})
    columns.emplace_back(key, "/" + key);
  export_rows(arguments, context.client().items("/v1/events", {{"since", time_argument(arguments.since, "--since")}}),
              with_vector(columns, "", "/position"));
}

void export_cloud(Context& context, const ExportArguments& arguments) {
  check_name(arguments.subject, "the id");
  const Parameters parameters{{"format", format_asked(arguments, "ply", "pcd")}};
  std::string cloud;
  try {
    cloud = context.client().get_bytes("/v1/sweeps/" + percent_encode(arguments.subject) + "/cloud", parameters);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound || !std::string_view(error.what()).starts_with("there is no sweep")) throw;
    cloud = context.client().get_bytes(
        "/v1/detections/" + percent_encode(detection_meant(context.client(), arguments.subject)) + "/cloud",
        parameters);
  }
  deliver(arguments.output.empty() ? percent_encode(arguments.subject).substr(0, 200) + "." + parameters.at("format")
                                   : arguments.output,
          cloud);
}

void export_mesh(Context& context, const ExportArguments& arguments) {
  const std::string format = format_asked(arguments, "glb", "ply");
  deliver(arguments.output.empty() ? percent_encode(arguments.subject).substr(0, 200) + "." + format : arguments.output,
          context.client().get_bytes(object_path(arguments.subject) + "/mesh", {{"format", format}}));
}

void export_sweep(Context& context, const ExportArguments& arguments) {
  check_name(arguments.subject, "the sweep's id");
  deliver(arguments.output.empty() ? percent_encode(arguments.subject).substr(0, 200) + ".tar" : arguments.output,
          context.client().get_bytes("/v1/sweeps/" + percent_encode(arguments.subject) + "/archive"));
}

}  // namespace

void add_export_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<ExportArguments>();
  ExportArguments& a = *arguments;
  const Command group =
      root.subcommand("export", "Write objects, history, events, a cloud or a mesh for other programs");
  group.example("lastseen export history -o history.csv").action([] {
    throw Misuse("say what to export: objects, history, events, cloud, mesh or sweep");
  });
  const auto add = [&](const std::string& name, const std::string& help,
                       void (*action)(Context&, const ExportArguments&)) {
    const Command command = group.subcommand(name, help);
    command
        .option(
            "-o,--output", a.output, "FILE",
            name == "cloud" || name == "mesh" ? "By default it is named after the id" : "By default standard output")
        .option("--format", a.format, "FORMAT",
                std::string(name == "cloud"  ? "ply or pcd"
                            : name == "mesh" ? "glb or ply"
                                             : "jsonl or csv") +
                    "; by default as the file's name ends")
        .action([&context, arguments, action] { action(context, *arguments); });
    return command;
  };
  a.attributes.declare(add("objects", "Each object, and where it probably is", export_objects)
                           .option("--at", a.at, "TIME", "Ask about another time"));
  add("history", "Each place where each object was seen", export_history)
      .option("object", a.subject, "", "Only this one")
      .option("--since", a.since, "TIME", "Only from this time on");
  add("events", "What appeared, moved, jumped and went missing", export_events)
      .option("--since", a.since, "TIME", "Only from this time on");
  add("cloud", "Coloured points on the map", export_cloud)
      .required("id", a.subject, "", "A sweep, a detection or an object");
  add("mesh", "An object's shape, with what was seen and what was guessed", export_mesh)
      .required("object", a.subject, "", "Its name or id");
  group.subcommand("sweep", "A sweep's frames as they were sent, to check or mend")
      .required("id", a.subject, "", "The sweep")
      .option("-o,--output", a.output, "FILE", "By default ID.tar")
      .action([&context, arguments] { export_sweep(context, *arguments); });
}

}  // namespace lastseen
