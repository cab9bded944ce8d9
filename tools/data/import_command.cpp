#include <algorithm>
#include <iostream>
#include <set>

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "formats/json_geometry.h"
#include "tools/data/commands.h"
#include "tools/data/recording_arguments.h"
#include "tools/data/sweep_sink.h"
#include "tools/import/conversion.h"
#include "tools/import/nav2_map.h"
#include "tools/import/timestamps.h"

namespace lastseen {
namespace {

struct ImportArguments {
  RecordingArguments recordings;
  std::string output;
};

bool is_set_aside(const Json& sweep) { return sweep.at("state") != "done" && sweep["state"] != "queued"; }

class Importer {
 public:
  Importer(Context& context, const ImportArguments& arguments, std::vector<Recording> recordings)
      : context_(context),
        arguments_(arguments),
        recordings_(std::move(recordings)),
        sink_(context, arguments.output, static_cast<int>(recordings_.size())) {}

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
    sink_.finish();
  }

 private:
  std::optional<Json> ask(const std::string& path, const Parameters& parameters = {}) {
    try {
      return sink_.is_daemon() ? std::optional(context_.client().get(path, parameters)) : std::nullopt;
    } catch (const Error& error) {
      if (error.fault() != Fault::kNotFound) throw;
      return std::nullopt;
    }
  }

  void note(const std::string& text) {
    if (said_.insert(text).second) sink_.sender().remark(text);
  }

  /// Gives every recording a time. Those that have one keep their spacing, and go oldest first.
  void schedule() {
    std::ranges::stable_sort(recordings_, {},
                             [](const Recording& recording) { return recording.time.value_or(Time::max()); });
    const bool given = !arguments_.recordings.time.empty();
    const Time start = given ? parse_time(time_argument(arguments_.recordings.time, "--time")) : Time();
    const std::optional<Time> first = recordings_.front().time;
    const auto undated = std::ranges::find_if(recordings_, [](const Recording& recording) { return !recording.time; });
    if (first && !given && hours_between(*first, now()) > 24 * 30)
      note(fmt::format("It begins at {}. Ask about it with --at, or date it anew with --time.", format_time(*first)));
    const Time origin = first.value_or(Time());
    for (auto dated = recordings_.begin(); given && dated != undated; ++dated)
      dated->time = dated->time.value_or(origin) + (start - origin);
    // Unless the time is the same at each run, only the content can tell that a visit has been sent.
    const bool absolute = given && std::isdigit(static_cast<unsigned char>(arguments_.recordings.time.front())) != 0;
    for (auto visit = given ? recordings_.begin() : undated; !absolute && visit != recordings_.end(); ++visit)
      dated_now_.insert(&*visit);
    if (undated == recordings_.end()) return;
    if (recordings_.end() - undated > std::ssize(arguments_.recordings.paths))
      note("These visits have no times, so they are taken in the order of their names. List them to give another.");

    // Unless a time is given the last visit is now, and none is put before the location's last.
    const auto count = static_cast<double>(recordings_.end() - undated);
    double every = hours_argument(arguments_.recordings.every, "--every");
    const Time end = now();
    const auto location =
        given || undated->location.empty() ? std::nullopt : ask("/v1/locations/" + percent_encode(undated->location));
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
      if (const auto known = ask("/v1/sweeps/" + percent_encode(content_id(*visit, fingerprint_of(*visit))))) {
        next[visit->location] = parse_time(known->at("time").get<std::string>());
      } else if (next.contains(visit->location)) {
        visit->time = next[visit->location] -= std::chrono::milliseconds(1);
      }
    }
  }

  std::string content_id(const Recording& recording, const std::string& fingerprint) const {
    std::string name = recording.location + "-" + fs::weakly_canonical(recording.path).stem().string();
    while (name.size() > 160 || !is_utf8(name)) name.pop_back();
    return fmt::format("{}-{:06x}", name, Random(fingerprint + arguments_.recordings.time).bits() >> 40U);
  }

  std::optional<Pose> earlier_level(const Recording& recording) {
    if (levels_.contains(recording.location)) return levels_.at(recording.location);
    const auto earlier =
        recording.listing.is_null() ? ask("/v1/sweeps", {{"location", recording.location}}) : std::nullopt;
    for (const Json& sweep : earlier.value_or(Json::object()).value("items", Json::array())) {
      if (!is_set_aside(sweep) && sweep.at("metadata").contains("map_from_recording"))
        return read_pose(Field(sweep["metadata"], "an earlier import")["map_from_recording"]);
    }
    return std::nullopt;
  }

  /// For a visit that is dated now it comes from the content, so that importing it twice does not count it twice.
  std::string id_for(const Recording& recording, const Visit& visit, const std::string& fingerprint) {
    const std::string id = dated_now_.contains(&recording) ? content_id(recording, fingerprint) : sweep_id_for(visit);
    const int repeats = ++times_given_[id];
    return repeats > 1 ? fmt::format("{}-{}", id, repeats) : id;
  }

  void send(Recording& recording) {
    if (recording.location.empty())
      throw Misuse(fmt::format("{} does not say what place it shows; give --location", quote(recording.path.string())));
    for (const std::string& text : recording.notes) note(text);
    const Visit visit{recording.location, recording.map, recording.robot, recording.time.value_or(now())};
    std::vector<std::string> notes;
    const Pose level = arguments_.recordings.level(recording, earlier_level(recording), notes);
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
    for (int version = 2; const auto known = ask("/v1/sweeps/" + percent_encode(id)); ++version) {
      if (is_this(*known)) return sink_.sender().skip(*known, dated_now_.contains(&recording));
      if (!is_set_aside(*known))
        fail(Fault::kConflict,
             "the daemon has a sweep {} of that location and time with other content, and a sweep cannot be changed; "
             "send what is new with another time or robot",
             quote(id));
      id = fmt::format("{}-v{}", first_id, version);
    }

    for (const std::string& text : notes) note(text);
    recording.metadata["fingerprint"] = fingerprint;
    Converted converted;
    const bool believed = sink_.put(id, [&](File& body) {
      ProgressBar bar("reading " + printable(recording.path.filename().string()),
                      static_cast<int>(recording.frames.size()));
      converted = convert(recording, visit, level, body, [&] { bar.advance(); });
    });
    for (const std::string& sentence : converted.sentences()) sink_.sender().remark("  " + sentence);
    if (!believed && !arguments_.recordings.caution().empty())
      sink_.sender().remark("  " + arguments_.recordings.caution() + ".");
    if (believed && recording.listing.is_null()) levels_[recording.location] = level;
  }

  Context& context_;
  const ImportArguments& arguments_;
  std::vector<Recording> recordings_;
  SweepSink sink_;
  std::set<const Recording*> dated_now_;
  std::map<std::string, Pose> levels_;
  std::map<std::string, int> times_given_;
  std::set<std::string> said_;
};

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
  command.option("--output", a.output, "FOLDER", "Write sweeps there, and send nothing")
      .example("lastseen import monday.pcd tuesday.pcd --location desk")
      .example("lastseen import detections.csv --utc-offset +01:00")
      .action([&context, arguments] {
        const RecordingArguments& given = arguments->recordings;
        if (std::ranges::any_of(given.paths, is_nav2_map)) return import_floor_plan(context, *arguments);
        Importer(context, *arguments, given.open(given.paths)).run();
      });
}

}  // namespace lastseen
