#include <fmt/format.h>

#include <iostream>

#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct ClipArguments {
  std::string id;
  std::string location;
  std::string state;
  int limit = 50;
  std::string folder = ".";
  std::string file;
  std::string format = "kitti";
  int frame = -1;
  bool all_frames = false;
  bool no_files = false;
};

std::string clip_path(const std::string& id) {
  check_name(id, "the clip's id");
  return "/v1/clips/" + percent_encode(id);
}

void list_clips(Context& context, const ClipArguments& arguments) {
  const Json found = context.client().items("/v1/clips", {{"location", arguments.location}, {"state", arguments.state}},
                                            arguments.limit);
  if (context.printed_json(found)) return;
  std::vector<std::vector<std::string>> rows{
      {"ID", "TIME", "LOCATION", "ROBOT", "STATE", "FRAMES", "TRACKS", "WARNINGS"}};
  for (const Json& clip : found) {
    std::string codes;
    for (const Json& warning : clip.at("warnings")) codes += shown(warning.at("code")) + " ";
    rows.push_back({shown(clip.at("id")), clock_time(clip.at("time")), shown(clip.at("location")),
                    shown(clip.at("robot")), shown(clip.at("state")), clip.at("frame_count").dump(),
                    clip.at("track_count").dump(), codes});
  }
  print_table(rows);
  if (std::ssize(found) == arguments.limit)
    std::cout << "These are the newest " << arguments.limit << "; --limit shows more.\n";
}

void print_clip(const Json& clip) {
  std::cout << fmt::format("{}: {} at {}, {}, {}, {}.\n", shown(clip.at("id")), shown(clip.at("location")),
                           clock_time(clip.at("time")), shown(clip.at("state")),
                           counted(clip.at("frame_count"), "frame"), counted(clip.at("track_count"), "track"));
  for (const Json& warning : clip.at("warnings"))
    std::cout << shown(warning.at("code")) << ": " << shown(warning.at("detail")) << '\n';
  std::vector<std::vector<std::string>> rows{{"TRACK", "LABEL", "FROM", "FRAMES", "DOES", "LAST AT", "OBJECT"}};
  for (const Json& track : clip.at("tracks")) {
    const Json& sighting = track.at("sighting");
    rows.push_back(
        {shown(track.at("track")), shown(track.at("label")), shown(track.at("basis")),
         track.at("first_frame").dump() + "-" + track.at("last_frame").dump(),
         track.at("vanished") ? "vanishes"
         : track.at("moves")  ? "moves"
                              : "rests",
         sighting.is_null() ? "-" : coordinates(sighting.at("position")),
         sighting.is_null() ? "-" : shown(sighting.at(sighting.at("name").is_string() ? "name" : "object"))});
  }
  if (rows.size() > 1) print_table(rows);
}

void show_clip(Context& context, const ClipArguments& arguments) {
  const std::string path = clip_path(arguments.id);
  const Json clip = context.client().get(path, {{"frames", context.json ? "true" : "false"}});
  if (context.printed_json(clip)) return;
  if (clip.at("state") == "queued") {
    std::cout << shown(clip.at("id"))
              << (clip.at("progress").is_null() ? " waits for its turn.\n"
                                                : " is being worked out: " + percent(clip["progress"]) + ".\n");
    return;
  }
  print_clip(clip);
  if (arguments.no_files) return;
  fs::create_directories(arguments.folder);
  const auto save = [&](const std::string& route, const std::string& ending) {
    const fs::path file =
        (fs::path(arguments.folder) / (percent_encode(arguments.id).substr(0, 200) + ending)).lexically_normal();
    write_file(file, context.client().get_bytes(path + route));
    return printable(file.string());
  };
  const auto save_frame = [&](int frame) {
    return save(fmt::format("/frames/{}/picture", frame), fmt::format("-{:04}.png", frame));
  };
  std::string written = arguments.frame >= 0 ? save_frame(arguments.frame) : save("/picture", ".png");
  if (arguments.all_frames) {
    ProgressBar bar("frames", clip.at("frame_count"));
    for (int frame = 0; frame < clip["frame_count"]; ++frame, bar.advance()) save_frame(frame);
    written += ", and each frame beside it";
  }
  std::cout << "Wrote " << written << '\n';
}

void export_clip(Context& context, const ClipArguments& arguments) {
  const std::string text =
      context.client().get_bytes(clip_path(arguments.id) + "/export", {{"format", arguments.format}});
  if (arguments.file.empty()) {
    std::cout << text;
  } else {
    write_file(arguments.file, text);
  }
}

}  // namespace

void add_clip_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<ClipArguments>();
  ClipArguments& a = *arguments;
  const auto run = [&](void (*action)(Context&, const ClipArguments&)) {
    return [&context, arguments, action] { action(context, *arguments); };
  };
  const Command list = root.subcommand("clips", "List clips, newest first");
  list.option("--location", a.location, "NAME", "Only those of this location")
      .option("--state", a.state, "STATE", "queued, done or failed")
      .number("--limit", a.limit, 1, 10'000'000, "The most to list")
      .action(run(list_clips));
  list.subcommand("show", "List one clip's tracks, and draw their boxes on its frames beside a top view")
      .required("id", a.id, "", "The clip")
      .option("-o,--output", a.folder, "FOLDER", "Where to write ID.png; by default here")
      .number("--frame", a.frame, 0, 1 << 30, "Write only this frame, at full size")
      .flag("--all-frames", a.all_frames, "Also write every frame, at full size")
      .flag("--no-files", a.no_files, "Only list; so does --json")
      .action(run(show_clip));
  list.subcommand("export", "Print one clip's tracks or camera path in the format of KITTI or TUM")
      .required("id", a.id, "", "The clip")
      .option("--format", a.format, "FORMAT", "kitti (the tracks, by default), kitti-poses or tum (the path)")
      .option("-o,--output", a.file, "FILE", "Write this file instead")
      .action(run(export_clip));
}

}  // namespace lastseen
