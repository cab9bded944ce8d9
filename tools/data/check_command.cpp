#include <algorithm>
#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"
#include "tools/data/recording_arguments.h"
#include "tools/import/nav2_map.h"
#include "tools/import/sweeps/conversion.h"
#include "tools/import/sweeps/examination.h"
#include "tools/import/sweeps/top_view.h"

namespace lastseen {
namespace {

struct CheckArguments {
  RecordingArguments recordings;
  std::string output = ".";
  bool no_files = false;
};

/// The figures that show most mistakes at a glance.
std::string outline_of(const Examination& examination) {
  const Manifest& manifest = examination.manifest;
  if (manifest.frames.empty()) return counted(std::ssize(manifest.detections), "detection") + ".";
  std::vector<float> depths{0};
  Eigen::AlignedBox3d eyes;
  for (const DownsampledFrame& frame : examination.frames) {
    for (const Point& point : frame.points()) depths.push_back(point.z());
    eyes.extend(frame.pose.translation());
  }
  std::ranges::sort(depths);
  const Camera& camera = manifest.frames.front().camera;
  return fmt::format(
      "{} of {}x{} with fx {:.1f}. Most depth is from {:.2f} to {:.2f} m, and the camera is at z = {:.2f} to {:.2f} m.",
      counted(std::ssize(manifest.frames), "frame"), camera.width, camera.height, camera.fx, depths[depths.size() / 20],
      depths[depths.size() * 19 / 20], eyes.min().z(), eyes.max().z());
}

class Checker {
 public:
  explicit Checker(const CheckArguments& arguments) : arguments_(arguments) {}

  Json check(const Recording& recording) {
    Json report{{"path", recording.path.string()},
                {"layout", recording.layout},
                {"location", recording.location},
                {"time", recording.time ? Json(format_time(*recording.time)) : Json()},
                {"state", "failed"},
                {"notes", recording.notes},
                {"warnings", Json::array()},
                {"picture", nullptr}};
    try {
      if (!recording.fault.empty()) throw Error(Fault::kInvalid, recording.fault);
      look_at(recording, report);
    } catch (const Error& error) {
      report["warnings"].push_back({{"code", "failed"}, {"detail", error.what()}});
    }
    return report;
  }

 private:
  void look_at(const Recording& recording, Json& report) {
    const auto found = known_.find(recording.location);
    const Examination* earlier = found != known_.end() ? &found->second : nullptr;
    CheckedSweep sweep;
    if (earlier != nullptr) sweep.map_from_recording = earlier->sweep.map_from_recording;
    std::vector<std::string> notes;
    try {
      sweep.map_from_recording =
          earlier != nullptr ? arguments_.recordings.place(recording, sweep.map_from_recording, earlier->frames, notes)
                             : arguments_.recordings.level(recording, std::nullopt, notes);
    } catch (const Unsound&) {
      sweep.any_way_up = true;
    }
    const ScratchFolder scratch;
    File body = File::temporary(scratch.path());
    ProgressBar bar("reading", static_cast<int>(recording.frames.size()));
    const Visit visit{recording.location.empty() ? "unnamed" : recording.location, recording.map, recording.robot,
                      recording.time.value_or(now())};
    const Converted converted = convert(recording, visit, sweep.map_from_recording, body, [&] { bar.advance(); });
    Examination examination = examine(body, sweep, earlier);
    if (arguments_.recordings.time.empty()) check_clock(examination.manifest, std::nullopt);
    const std::string caution = arguments_.recordings.caution();

    notes.insert(notes.begin(), outline_of(examination));
    std::ranges::move(converted.sentences(), std::back_inserter(notes));
    for (const std::string& note : notes) report["notes"].push_back(note);
    if (const auto& warning = examination.warning)
      examination.manifest.warnings.push_back(
          {warning->code, warning->detail + (caution.empty() ? "" : ". " + caution)});
    for (const Warning& warning : examination.manifest.warnings) {
      if (warning.code != "frames_skipped")
        report["warnings"].push_back({{"code", warning.code}, {"detail", warning.detail}});
    }
    report["state"] = examination.holds ? "held" : "sound";
    if (!recording.listing.is_null()) {
      report["detections"] = recording.listing.value("detections", Json::array());
      return;
    }
    if (!arguments_.no_files)
      report["picture"] = save(
          recording, draw_top_view(examination.frames, earlier != nullptr ? earlier->frames : DownsampledFrames()));
    if (!examination.holds) known_[recording.location] = std::move(examination);
  }

  std::string save(const Recording& recording, const std::string& picture) {
    const fs::path whole = fs::weakly_canonical(recording.path);
    const bool named_by_folder = whole.filename() == "room.xml" || whole.filename() == "sweep.json";
    const std::string stem = (named_by_folder ? whole.parent_path() : whole).stem().string().substr(0, 200);
    const int repeats = ++stems_[stem];
    const fs::path file =
        (fs::path(arguments_.output) / (stem + (repeats > 1 ? fmt::format("-{}", repeats) : "") + ".top.png"))
            .lexically_normal();
    fs::create_directories(arguments_.output);
    write_file(file, picture);
    return file.string();
  }

  const CheckArguments& arguments_;
  std::map<std::string, Examination> known_;  ///< The last sound visit to each location.
  std::map<std::string, int> stems_;
};

void print_report(const Json& report) {
  static const std::map<std::string, std::string> kVerdicts{
      {"sound", "sound"}, {"held", "would be held"}, {"failed", "cannot be imported"}};
  std::string about;
  for (const char* key : {"layout", "location", "time"}) {
    if (report.value(key, Json()).is_string() && !shown(report[key]).empty())
      about += (about.empty() ? " (" : ", ") + shown(report[key]);
  }
  std::cout << fmt::format("{}{}: {}\n", shown(report.at("path")), about.empty() ? "" : about + ")",
                           kVerdicts.at(report.at("state")));
  for (const Json& note : report.at("notes")) std::cout << "  " << shown(note) << '\n';
  for (const Json& warning : report.at("warnings"))
    std::cout << "  " << shown(warning.at("code")) << ": " << shown(warning.at("detail")) << '\n';
  if (report.at("picture").is_string()) std::cout << "  Wrote " << shown(report["picture"]) << '\n';
}

Json check_floor_plan(const std::string& path) {
  const FloorPlan plan = read_nav2_map(path).plan;
  const std::string note = fmt::format("{}x{} pixels of {} m, from ({}, {}) and turned by {}.", plan.width, plan.height,
                                       plan.resolution, plan.origin.x(), plan.origin.y(), plan.yaw);
  return {{"path", path},    {"layout", "nav2 floor plan"}, {"state", "sound"},
          {"notes", {note}}, {"warnings", Json::array()},   {"picture", nullptr}};
}

void check(Context& context, const CheckArguments& arguments) {
  Json reports = Json::array();
  const auto add = [&](Json report) {
    if (report.at("state") != "sound") context.exit_code = kFailed;
    if (!context.json) print_report(report);
    reports.push_back(std::move(report));
  };
  std::vector<std::string> paths;
  for (const std::string& path : arguments.recordings.paths)
    is_nav2_map(path) ? add(check_floor_plan(path)) : paths.push_back(path);
  Checker checker(arguments);
  for (Recording& recording : arguments.recordings.open(paths)) {
    add(checker.check(recording));
    recording.frames.clear();
  }
  context.printed_json(reports);
}

}  // namespace

void declare_check(const Command& command, Context& context) {
  const auto arguments = std::make_shared<CheckArguments>();
  arguments->recordings.declare(command);
  command.option("-o,--output", arguments->output, "FOLDER", "Where to write a top view of each; by default here")
      .flag("--no-files", arguments->no_files, "Write no pictures")
      .example("lastseen check monday tuesday    # each by itself, and the second against the first")
      .action([&context, arguments] { check(context, *arguments); });
}

}  // namespace lastseen
