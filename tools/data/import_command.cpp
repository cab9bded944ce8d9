#include <algorithm>
#include <iostream>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/data/clip_importer.h"
#include "tools/data/commands.h"
#include "tools/data/recording_arguments.h"
#include "tools/data/sweep_sink.h"
#include "tools/import/nav2_map.h"
#include "tools/import/sweeps/conversion.h"
#include "tools/import/sweeps/leveling.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

struct ImportArguments {
  RecordingArguments recordings;
  ClipArguments clips;
  std::string output;
};

class Importer {
 public:
  Importer(const ImportArguments& arguments, std::vector<Recording> recordings, SweepSink& sink)
      : arguments_(arguments), recordings_(std::move(recordings)), sink_(sink) {}

  void run() {
    schedule();
    for (Recording& recording : recordings_) {
      try {
        if (!recording.fault.empty()) throw Error(Fault::kInvalid, recording.fault);
        send(recording);
      } catch (const Error& error) {
        sink_.sender().reject(recording.path.string(), error);
      } catch (const Unsound& error) {
        sink_.sender().reject(recording.path.string(), error);
      }
      recording.frames.clear();
    }
  }

 private:
  /// Gives every recording a time. Those that have one keep their spacing, and go oldest first.
  void schedule() {
    std::ranges::stable_sort(recordings_, {},
                             [](const Recording& recording) { return recording.time.value_or(Time::max()); });
    const bool given = !arguments_.recordings.time.empty();
    const Time start = given ? parse_time(time_argument(arguments_.recordings.time, "--time")) : Time();
    const std::optional<Time> first = recordings_.front().time;
    const auto undated = std::ranges::find_if(recordings_, [](const Recording& recording) { return !recording.time; });
    if (first && !given && hours_between(*first, now()) > 24 * 30)
      sink_.note(
          fmt::format("It begins at {}. Ask about it with --at, or date it anew with --time.", format_time(*first)));
    const Time origin = first.value_or(Time());
    for (auto dated = recordings_.begin(); given && dated != undated; ++dated)
      dated->time = dated->time.value_or(origin) + (start - origin);
    // Unless the time is the same at each run, only the content can tell that a visit has been sent.
    const bool absolute = given && std::isdigit(static_cast<unsigned char>(arguments_.recordings.time.front())) != 0;
    for (auto visit = given ? recordings_.begin() : undated; !absolute && visit != recordings_.end(); ++visit)
      dated_now_.insert(&*visit);
    if (undated == recordings_.end()) return;
    if (recordings_.end() - undated > std::ssize(arguments_.recordings.paths))
      sink_.note(
          "These visits have no times, so they are taken in the order of their names. List them to give another.");

    // Unless a time is given the last visit is now, and none is put before the location's last.
    const auto count = static_cast<double>(recordings_.end() - undated);
    double every = hours_argument(arguments_.recordings.every, "--every");
    const Time end = now();
    const auto location = given || undated->location.empty()
                              ? std::nullopt
                              : sink_.ask("/v1/locations/" + percent_encode(undated->location));
    if (location && !location->at("last_sweep").is_null()) {
      const double since = hours_between(parse_time(location->at("last_sweep").at("time").get<std::string>()), end);
      if (since > 0) every = std::min(every, since / count);
    }
    for (auto visit = undated; visit != recordings_.end(); ++visit) {
      visit->time =
          add_hours(given ? start : add_hours(end, -every * (count - 1)), every * static_cast<double>(visit - undated));
    }
    if (!given) put_before_those_sent(undated);
  }

  /// A visit that is listed before one which the daemon has already must not be dated after it.
  void put_before_those_sent(std::vector<Recording>::iterator first) {
    std::map<std::string, Time> next;
    for (auto visit = recordings_.end(); visit != first;) {
      --visit;
      if (!visit->fault.empty() || visit->location.empty() || (visit == first && next.empty())) continue;
      if (const auto known = sink_.ask("/v1/sweeps/" + percent_encode(id_by_content(*visit, fingerprint_of(*visit))))) {
        next[visit->location] = parse_time(known->at("time").get<std::string>());
      } else if (next.contains(visit->location)) {
        visit->time = next[visit->location] -= std::chrono::milliseconds(1);
      }
    }
  }

  std::string id_by_content(const Recording& recording, const std::string& fingerprint) const {
    return content_id(recording.location, recording.path, fingerprint + arguments_.recordings.time);
  }

  /// For a visit that is dated now it comes from the content, so that importing it twice does not count it twice.
  std::string id_for(const Recording& recording, const Visit& visit, const std::string& fingerprint) {
    const std::string id =
        dated_now_.contains(&recording) ? id_by_content(recording, fingerprint) : sweep_id_for(visit);
    const int repeats = ++times_given_[id];
    return repeats > 1 ? fmt::format("{}-{}", id, repeats) : id;
  }

  void send(Recording& recording) {
    if (recording.location.empty())
      throw Misuse(fmt::format("{} does not say what place it shows; give --location", quote(recording.path.string())));
    for (const std::string& text : recording.notes) sink_.note(text);
    const Visit visit{recording.location, recording.map, recording.robot, recording.time.value_or(now())};
    std::vector<std::string> notes;
    const auto earlier = recording.listing.is_null() ? sink_.level_of(recording.location) : std::nullopt;
    const Pose level = arguments_.recordings.place(
        recording, earlier, recording.own_origin ? sink_.frames_of(recording.location) : DownsampledFrames(), notes);
    const std::string fingerprint = fingerprint_of(recording);
    // --up is no part of the fingerprint, since the other flags are needed again and that one is remembered.
    const auto is_this = [&](const Json& sweep) {
      const Json& metadata = sweep.at("metadata");
      return metadata.value("fingerprint", Json()) == fingerprint &&
             (!is_set_aside(sweep) || !recording.listing.is_null() ||
              metadata.value("map_from_recording", Json()) == write_pose(level));
    };

    // One that was held is sent again, mended, beside its first version.
    const std::string first_id = id_for(recording, visit, fingerprint);
    std::string id = first_id;
    for (int version = 2; const auto known = sink_.ask("/v1/sweeps/" + percent_encode(id)); ++version) {
      if (is_this(*known)) return sink_.sender().skip(*known, dated_now_.contains(&recording));
      if (!is_set_aside(*known))
        fail(Fault::kConflict,
             "the daemon has a sweep {} of that location and time with other content. If only its poses differ, use "
             "`lastseen replace-poses`; or else send what is new with another time or robot",
             quote(id));
      id = fmt::format("{}-v{}", first_id, version);
    }

    for (const std::string& text : notes) sink_.note(text);
    recording.metadata["fingerprint"] = fingerprint;
    Converted converted;
    const auto write = [&](File& body) {
      ProgressBar bar("reading " + printable(recording.path.filename().string()),
                      static_cast<int>(recording.frames.size()));
      converted = convert(recording, visit, level, body, [&] { bar.advance(); });
    };
    if (!recording.listing.is_null()) return sink_.put_in_turn(id, write);
    const bool believed = sink_.put(id, write);
    for (const std::string& sentence : converted.sentences()) sink_.sender().remark("  " + sentence);
    if (!believed && !arguments_.recordings.caution().empty())
      sink_.sender().remark("  " + arguments_.recordings.caution() + ".");
    if (!believed) return;
    sink_.keep_level(recording.location, level);
    sink_.keep_frames(recording.location, recording.own_origin ? downsample(recording, level) : DownsampledFrames());
  }

  const ImportArguments& arguments_;
  std::vector<Recording> recordings_;
  SweepSink& sink_;
  std::set<const Recording*> dated_now_;
  std::map<std::string, int> times_given_;
};

void import_recordings(Context& context, const ImportArguments& arguments) {
  std::vector<Recording> sweeps;
  std::vector<Recording> clips;
  for (Recording& recording : arguments.recordings.open(arguments.recordings.paths, arguments.clips.from_rgbd))
    (recording.is_footage || arguments.clips.from_rgbd ? clips : sweeps).push_back(std::move(recording));
  if (clips.empty() && arguments.clips.given() && sweeps.front().fault.empty())
    throw Misuse("flags about clips are for videos and stereo sequences, or for RGBD recordings with --clip");
  SweepSink sink(context, arguments.output, static_cast<int>(sweeps.size() + clips.size()));
  if (!sweeps.empty()) Importer(arguments, std::move(sweeps), sink).run();
  if (!clips.empty()) import_clips(std::move(clips), arguments.recordings, arguments.clips, sink);
  sink.finish();
}

void import_floor_plan(Context& context, const ImportArguments& arguments) {
  const RecordingArguments& given = arguments.recordings;
  if (given.paths.size() > 1 || !arguments.output.empty())
    throw Misuse("a floor plan is imported by itself, and into a daemon");
  const Nav2Map map = read_nav2_map(given.paths.front());
  const ScratchFolder scratch;
  File body = File::temporary(scratch.path());
  body.append(map.picture);
  const FloorPlan& plan = map.plan;
  const auto exact = [](double value) { return fmt::format("{}", value); };
  const Json stored =
      context.client().put_file("/v1/floor-plans/" + percent_encode(given.map.empty() ? Visit().map : given.map), body,
                                {{"resolution", exact(plan.resolution)},
                                 {"x", exact(plan.origin.x())},
                                 {"y", exact(plan.origin.y())},
                                 {"yaw", exact(plan.yaw)}});
  if (!context.printed_json(stored))
    std::cout << fmt::format("The map {} has a floor plan of {:.1f} x {:.1f} m.\n",
                             quote(stored.at("map").get<std::string>()), plan.width * plan.resolution,
                             plan.height * plan.resolution);
}

}  // namespace

void declare_import(const Command& command, Context& context) {
  const auto arguments = std::make_shared<ImportArguments>();
  ImportArguments& a = *arguments;
  a.recordings.declare(command);
  a.clips.declare(command);
  command.option("--output", a.output, "FOLDER", "Write sweeps and clips there, and send nothing")
      .example("lastseen import monday.pcd tuesday.pcd --location desk")
      .example("lastseen import detections.csv --utc-offset +01:00")
      .example("lastseen import walk.mp4 --location hall --camera camera.yaml --poses poses.txt --fps 10")
      .action([&context, arguments] {
        const RecordingArguments& given = arguments->recordings;
        if (std::ranges::any_of(given.paths, is_nav2_map)) return import_floor_plan(context, *arguments);
        import_recordings(context, *arguments);
      });
}

}  // namespace lastseen
