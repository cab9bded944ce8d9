#include <algorithm>
#include <iostream>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/uploads/sweep_folder.h"
#include "formats/uploads/upload.h"
#include "tools/cli/commands.h"
#include "tools/client/send_sweep.h"

namespace lastseen {
namespace {

struct SweepArguments {
  std::vector<std::string> paths;
  std::string id;
  bool no_wait = false;
  std::string location;
  std::string robot;
  std::string state;
  std::string since;
  std::string until;
  std::string time;
  std::string by;
  int limit = 50;
  std::string output = ".";
  bool no_files = false;
  bool compare = false;
  int frame = -1;
};

bool is_sweep(const fs::path& path) {
  if (path.filename().string().starts_with('.')) return false;
  if (fs::is_directory(path)) return fs::exists(path / "sweep.json");
  return std::set<fs::path>{".json", ".tar", ".gz", ".tgz", ".zip"}.contains(path.extension());
}

/// A folder that is not a sweep stands for the sweeps in it.
std::vector<fs::path> sweeps_in(const std::vector<std::string>& arguments) {
  std::vector<fs::path> paths;
  for (const fs::path path : arguments) {
    if (!fs::is_directory(path) || fs::exists(path / "sweep.json")) {
      paths.push_back(path);
      continue;
    }
    std::set<fs::path> inside;
    for (const auto& entry : fs::directory_iterator(path)) {
      if (is_sweep(entry.path())) inside.insert(entry.path());
    }
    if (inside.empty())
      fail(Fault::kInvalid, "{} holds no sweep.json and no sweeps; for a recording, see `lastseen import`",
           printable(path.string()));
    paths.insert(paths.end(), inside.begin(), inside.end());
  }
  return paths;
}

void upload(Context& context, const SweepArguments& arguments) {
  const std::vector<fs::path> paths = sweeps_in(arguments.paths);
  if (!arguments.id.empty() && paths.size() > 1)
    fail(Fault::kInvalid, "--id names one sweep, but there are {}", paths.size());
  const ScratchFolder scratch;
  SweepSender sender(context, static_cast<int>(paths.size()), !arguments.no_wait);
  for (const fs::path& path : paths) {
    try {
      if (const std::string name = path.filename(); name.ends_with(kClipEnding)) {
        const std::string id = name.substr(0, name.size() - kClipEnding.size());
        sender.send(arguments.id.empty() ? percent_decode(id).value_or(id) : arguments.id, File::open(path),
                    UploadKind::kClip);
        continue;
      }
      const File body = sweep_body(path, scratch.path());
      sender.send_in_turn(arguments.id.empty()
                              ? sweep_id_for(read_upload(body, scratch.path(), kGenerousLimits).manifest.visit)
                              : arguments.id,
                          body);
    } catch (const Error& error) {
      sender.reject(path.string(), error);
    }
  }
  sender.finish();
}

void sweeps(Context& context, const SweepArguments& arguments) {
  const Json found = context.client().items("/v1/sweeps",
                                            {{"location", arguments.location},
                                             {"robot", arguments.robot},
                                             {"state", arguments.state},
                                             {"since", time_argument(arguments.since, "--since")},
                                             {"until", time_argument(arguments.until, "--until")}},
                                            arguments.limit);
  if (context.printed_json(found)) return;
  std::vector<std::vector<std::string>> rows{
      {"ID", "TIME", "LOCATION", "ROBOT", "STATE", "FRAMES", "DETECTIONS", "WARNINGS"}};
  for (const Json& sweep : found) {
    std::string codes;
    for (const Json& warning : sweep.at("warnings")) codes += shown(warning.at("code")) + " ";
    rows.push_back({shown(sweep.at("id")), clock_time(sweep.at("time")), shown(sweep.at("location")),
                    shown(sweep.at("robot")), shown(sweep.at("state")), sweep.at("frame_count").dump(),
                    sweep.at("detection_count").dump(), codes});
  }
  print_table(rows);
  if (std::ssize(found) == arguments.limit)
    std::cout << "These are the newest " << arguments.limit << "; --limit shows more.\n";
}

void print_quality(const Json& quality) {
  const auto figure = [&](const char* key) { return quality.at(key).get<double>(); };
  std::cout << fmt::format("Used {} and left out {}. Aligned by {:.1f} cm and {:.1f}°, to within {:.1f} cm.\n",
                           counted(quality.at("frames_used"), "frame"), quality.at("frames_left_out").dump(),
                           100 * figure("offset_m"), figure("offset_degrees"), 100 * figure("residual_m"));
  std::cout << fmt::format("Saw {:.1f} m² with {:.1f} cm of noise, and could find things from {:.0f} cm.\n",
                           figure("covered_m2"), 100 * figure("noise_m"), 100 * figure("smallest_m"));
}

void show_sweep(Context& context, const SweepArguments& arguments) {
  check_name(arguments.id, "the sweep's id");
  const std::string path = "/v1/sweeps/" + percent_encode(arguments.id);
  const Json sweep = context.client().get(path);
  if (context.printed_json(sweep)) return;
  std::cout << fmt::format("{}: {} at {}, {}, {}.\n", shown(sweep.at("id")), shown(sweep.at("location")),
                           clock_time(sweep.at("time")), shown(sweep.at("state")),
                           counted(sweep.at("detection_count"), "detection"));
  // An older daemon gives neither quality nor confidence.
  if (const Json quality = sweep.value("quality", Json()); quality.is_object()) print_quality(quality);
  for (const Json& warning : sweep.at("warnings"))
    std::cout << shown(warning.at("code")) << ": " << shown(warning.at("detail")) << '\n';
  std::vector<std::vector<std::string>> rows{
      {"DETECTION", "SOURCE", "POSITION", "SIZE", "LABEL", "OBJECT", "SURE", "REAL"}};
  for (const Json& detection : sweep.at("detections")) {
    const Json confidence = detection.value("confidence", Json());
    rows.push_back({shown(detection.at("id")), shown(detection.at("source")), coordinates(detection.at("position")),
                    dimensions(detection.at("size")), shown(detection.at("label")),
                    shown(detection.at(detection.at("name").is_string() ? "name" : "object")),
                    percent(detection.at("probability")), confidence.is_null() ? "-" : percent(confidence)});
  }
  if (rows.size() > 1) print_table(rows);
  if (arguments.no_files || sweep.at("frame_count") == 0 || sweep["state"] == "failed") return;

  const auto save = [&](const std::string& route, const std::string& ending) {
    const fs::path file =
        (fs::path(arguments.output) / (percent_encode(arguments.id).substr(0, 200) + ending)).lexically_normal();
    write_file(file, context.client().get_bytes(path + route));
    std::cout << "Wrote " << printable(file.string()) << '\n';
  };
  fs::create_directories(arguments.output);
  if (arguments.frame >= 0) {
    save(fmt::format("/frames/{}/picture", arguments.frame), fmt::format("-{}.png", arguments.frame));
  } else {
    save("/picture", ".png");
    save("/cloud", ".ply");
  }
  if (rows.size() > 1) std::cout << "Forward is green, backward red, propagated yellow and pointed blue.\n";
}

void rule_on(Context& context, const std::vector<std::string>& ids, const std::string& verb, const Json& body) {
  Json ruled = Json::array();
  for (const std::string& id : ids) {
    check_name(id, "the sweep's id");
    try {
      ruled.push_back(context.client().send("POST", "/v1/sweeps/" + percent_encode(id) + "/" + verb, body));
    } catch (const Error& error) {
      if (error.fault() != Fault::kConflict || ids.size() == 1) throw;
      std::cerr << "lastseen: " << error.what() << '\n';
      context.exit_code = kFailed;
      continue;
    }
    const Json& sweep = ruled.back();
    if (!context.json) std::cout << fmt::format("{}: {}\n", shown(sweep.at("id")), shown(sweep.at("state")));
    if (sweep.at("state") != "failed" && sweep["state"] != "held") continue;
    context.exit_code = kFailed;
    for (const Json& warning : context.json ? Json::array() : sweep.at("warnings"))
      std::cout << fmt::format("  {}: {}\n", shown(warning.at("code")), shown(warning.at("detail")));
  }
  context.printed_json(ruled);
}

void accept(Context& context, const SweepArguments& arguments) {
  rule_on(context, arguments.paths, "accept", arguments.compare ? Json{{"baseline", false}} : Json::object());
}

void discard(Context& context, const SweepArguments& arguments) {
  rule_on(context, arguments.paths, "discard", Json::object());
}

void retry(Context& context, const SweepArguments& arguments) {
  std::vector<std::string> ids = arguments.paths;
  if (ids.empty()) {
    for (const Json& sweep : context.client().items("/v1/sweeps", {{"state", "failed"}}))
      ids.insert(ids.begin(), sweep.at("id").get<std::string>());
    if (ids.empty() && !context.json) std::cout << "No sweep has failed.\n";
  }
  rule_on(context, ids, "retry", Json::object());
}

void retime(Context& context, const SweepArguments& arguments) {
  if (arguments.time.empty() == arguments.by.empty()) throw Misuse("give either --to or --by");
  if (!arguments.time.empty() && arguments.paths.size() > 1)
    throw Misuse("--to is for one sweep; move several with --by");
  const bool earlier = arguments.by.starts_with('-');
  const std::string span = arguments.by.substr(earlier || arguments.by.starts_with('+') ? 1 : 0);
  const double hours = arguments.by.empty() ? 0 : hours_argument(span, "--by") * (earlier ? -1 : 1);
  const auto stored = [&](const std::string& id) { return context.client().get("/v1/sweeps/" + percent_encode(id)); };
  Json times = Json::array();
  for (const std::string& id : arguments.paths) {
    check_name(id, "the sweep's id");
    const Time before = parse_time(stored(id).at("time").get<std::string>(), "time");
    times.push_back({{"id", id},
                     {"time", arguments.time.empty() ? format_time(add_hours(before, hours))
                                                     : time_argument(arguments.time, "--to")}});
  }
  const bool done = context.client().send("POST", "/v1/retime", {{"sweeps", times}}).at("done");
  Json retimed = Json::array();
  for (const std::string& id : arguments.paths) retimed.push_back(stored(id));
  if (context.printed_json(retimed)) return;
  for (const Json& sweep : retimed)
    std::cout << fmt::format("{}: {} at {}\n", shown(sweep.at("id")), shown(sweep.at("state")),
                             shown(sweep.at("time")));
  if (!done) std::cout << "It is not done yet, but goes on; do not repeat it.\n";
}

}  // namespace

void add_sweep_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<SweepArguments>();
  SweepArguments& a = *arguments;
  const auto run = [&](void (*action)(Context&, const SweepArguments&)) {
    return [&context, arguments, action] { action(context, *arguments); };
  };
  const Command list = root.subcommand("sweeps", "List sweeps, newest first");
  list.option("--location", a.location, "NAME", "Only those of this location")
      .option("--robot", a.robot, "NAME", "Only those of this robot")
      .option("--state", a.state, "STATE", "queued, done, held, discarded or failed")
      .option("--since", a.since, "TIME", "Only from this time on")
      .option("--until", a.until, "TIME", "Only up to this time")
      .number("--limit", a.limit, 1, 10'000'000, "The most to list")
      .action(run(sweeps));
  list.subcommand("show", "List one sweep's detections, and write a picture and a cloud of it")
      .required("id", a.id, "", "The sweep")
      .option("-o,--output", a.output, "FOLDER", "Where to write ID.png and ID.ply; by default here")
      .number("--frame", a.frame, 0, 1 << 30, "Write only this frame, at full size")
      .flag("--no-files", a.no_files, "Only list; so does --json")
      .action(run(show_sweep));
  list.subcommand("accept", "Believe a held sweep as the new baseline, or one that was discarded or overlaps nothing")
      .required("ids", a.paths, "", "The sweeps; later held ones are judged again")
      .flag("--compare", a.compare, "Keep the old baseline, and report what differs from it")
      .action(run(accept));
  list.subcommand("discard", "Set sweeps aside, with all that came of them; accepting takes that back")
      .required("ids", a.paths, "", "The sweeps")
      .action(run(discard));
  list.subcommand("retry", "Process sweeps again that failed, or that went without some images")
      .option("ids", a.paths, "", "The sweeps; by default all that failed")
      .action(run(retry));
  list.subcommand("retime", "Give sweeps their right time, as if they had come with that")
      .required("ids", a.paths, "", "The sweeps")
      .option("--to", a.time, "TIME", "The right time of one sweep")
      .option("--by", a.by, "SPAN",
              "Or how much later each really was, such as 365d, or -2h for a clock that was ahead")
      .example("lastseen sweeps retime hall-17 --to 2024-03-01T12:00:00Z")
      .action(run(retime));
  root.subcommand("upload", "Send sweeps that are in lastseen's own format")
      .required("paths", a.paths, "",
                "Each a folder with sweep.json, an archive, a JSON list of detections, or a folder of those")
      .option("--id", a.id, "ID", "The sweep's id; by default its location, robot and time")
      .flag("--no-wait", a.no_wait, "Return once each is stored, before it is processed")
      .action(run(upload));
}

}  // namespace lastseen
