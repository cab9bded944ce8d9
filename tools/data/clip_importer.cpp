#include "tools/data/clip_importer.h"

#include "core/error.h"
#include "core/text.h"
#include "tools/data/clip_parts.h"

namespace lastseen {
namespace {

FootageOptions footage_options(const RecordingArguments& arguments, const ClipArguments& clips) {
  if (!(clips.baseline >= 0 && clips.baseline <= 10)) throw Misuse("--baseline must be in metres, and at most 10");
  for (const double rate : {clips.fps, clips.recorded_fps}) {
    if (rate != 0 && !(rate >= 0.01 && rate <= 1000))
      throw Misuse("--fps and --recorded-fps must be from 0.01 to 1000");
  }
  if (!clips.scene.empty() && clips.scene != "indoor" && clips.scene != "outdoor")
    throw Misuse(fmt::format("--scene must be indoor or outdoor, but is {}", quote(clips.scene)));
  FootageOptions options = arguments.footage_options();
  options.baseline = clips.baseline;
  options.times = clips.times;
  options.recorded_fps = clips.recorded_fps;
  options.rectangles = clips.rectangles;
  options.boxes = clips.boxes;
  if (!clips.first_frame.empty()) {
    options.first_frame = parse_number(clips.first_frame);
    if (!(std::abs(options.first_frame.value_or(NAN)) < 1e11)) throw Misuse("--first-frame must be in seconds");
  }
  return options;
}

class ClipImporter {
 public:
  ClipImporter(const RecordingArguments& arguments, const ClipArguments& clips, SweepSink& sink)
      : arguments_(arguments), clips_(clips), options_(footage_options(arguments, clips)), sink_(sink) {}

  void open(Recording recording) {
    const Visit visit{recording.location, recording.map, recording.robot};
    if (visit.location.empty() && (recording.is_footage || recording.fault.empty()))
      throw Misuse(fmt::format("{} does not say what place it shows; give --location", quote(recording.path.string())));
    const fs::path path = recording.path;
    if (!recording.is_footage) return attempt(path, [&] { keep(open_rgbd(std::move(recording)), visit); });
    const RecordingOptions& given = options_.recording;
    if (given.depth_units_per_meter > 0 || given.color_camera || given.color_distortion || given.color_focal > 0 ||
        given.depth_from_color)
      throw Misuse("flags about depth and colour are for RGBD recordings; give a clip's camera as --camera");
    const auto found = find_footage(path, options_);
    if (found.size() > 1 && !(given.poses.empty() && options_.times.empty() && labels_are_in_folders()))
      throw Misuse(fmt::format("{} holds {} sequences, which cannot share one file of poses, times or labels; name one",
                               quote(path.string()), found.size()));
    for (const auto& open_one : found) attempt(path, [&] { keep(open_one(), visit); });
  }

  void send() {
    schedule();
    const Limits limits{.body_bytes = std::int64_t{clips_.mebibytes} << 20U, .frames = clips_.frames};
    for (Take& take : takes_) {
      for (const std::string& text : take.footage.notes) sink_.note(text);
      attempt(take.footage.path, [&] { send_in_parts(take.footage, take.visit, naming_of(take), limits, sink_); });
      take.footage = {};  // It may hold a decoder.
    }
  }

 private:
  struct Take {
    Footage footage;
    Visit visit;  ///< Its time is that at which the footage's seconds are 0.
  };

  bool labels_are_in_folders() const {
    return std::ranges::all_of(std::array{options_.rectangles, options_.boxes},
                               [](const fs::path& path) { return path.empty() || fs::is_directory(path); });
  }

  void attempt(const fs::path& path, const std::function<void()>& step) {
    try {
      step();
    } catch (const Error& error) {
      sink_.sender().reject(path.string(), error);
    } catch (const Unsound& error) {
      sink_.sender().reject(path.string(), error);
    }
  }

  Footage open_rgbd(Recording recording) {
    if (!recording.fault.empty()) throw Error(Fault::kInvalid, recording.fault);
    if (!recording.listing.is_null()) fail(Fault::kInvalid, "a list of detections cannot be sent as a clip");
    if (!clips_.rectangles.empty() || !clips_.boxes.empty() || !clips_.times.empty() || clips_.baseline > 0)
      throw Misuse("--rectangles, --boxes, --times and --baseline are not for RGBD recordings");
    const Pose level = arguments_.level(recording, sink_.level_of(recording.location), recording.notes);
    sink_.keep_level(recording.location, level);
    return footage_of(std::move(recording), level, options_);
  }

  void keep(Footage footage, const Visit& visit) {
    if (footage.shots.empty()) fail(Fault::kInvalid, "it has no frame with a pose");
    if (clips_.fps > 0) thin(footage, clips_.fps);
    if (!clips_.scene.empty()) footage.outdoor = clips_.scene == "outdoor";
    takes_.push_back({std::move(footage), visit});
  }

  /// Those that have a time keep their spacing. The others follow each other, and end now unless --time is given.
  void schedule() {
    std::ranges::stable_sort(takes_, {}, [](const Take& take) { return take.footage.time.value_or(Time::max()); });
    const double pause = hours_argument(arguments_.every, "--every");
    const bool given = !arguments_.time.empty();
    const Time start = given ? parse_time(time_argument(arguments_.time, "--time")) : now();
    double hours = 0;
    for (Take& take : takes_) {
      const std::optional<Time> own = take.footage.time;
      const Time first = takes_.front().footage.time.value_or(start);
      take.visit.time = !own ? add_hours(start, hours) : given ? *own + (start - first) : *own;
      if (!own) hours += take.footage.shots.back().seconds / 3600 + pause;
      if (own && !given && hours_between(first, start) > 24 * 30)
        sink_.note(
            fmt::format("It begins at {}. Ask about it with --at, or date it anew with --time.", format_time(first)));
    }
    for (Take& take : takes_) {
      if (!given && !take.footage.time) take.visit.time = add_hours(take.visit.time, pause - hours);
    }
  }

  /// Unless the time is the same at each run, only the content can tell that a recording has been sent.
  ClipNaming naming_of(const Take& take) const {
    const std::string fingerprint = fingerprint_of(take.footage);
    const std::string& time = arguments_.time;
    if (time.empty() ? take.footage.time.has_value() : std::isdigit(static_cast<unsigned char>(time.front())) != 0)
      return {sweep_id_for(take.visit), fingerprint};
    return {content_id(take.visit.location, take.footage.path, fingerprint + time), fingerprint, true};
  }

  const RecordingArguments& arguments_;
  const ClipArguments& clips_;
  FootageOptions options_;
  SweepSink& sink_;
  std::vector<Take> takes_;
};

}  // namespace

void ClipArguments::declare(const Command& command) {
  command.flag("--clip", from_rgbd, "Send RGBD recordings as clips, as videos and stereo sequences always are")
      .option("--scene", scene, "SCENE", "Of clips: indoor or outdoor; by default outdoor only for KITTI")
      .option("--fps", fps, "N", "The most frames of a clip to send for each second; by default all")
      .option("--recorded-fps", recorded_fps, "N", "The rate of images that have no times")
      .option("--times", times, "FILE", "The time of each image, or of each of a video's KITTI poses")
      .option("--first-frame", first_frame, "SECONDS", "When a clip's first frame was taken, on the clock of --poses")
      .option("--baseline", baseline, "METRES", "From the left camera of a pair to the right one")
      .option("--rectangles", rectangles, "PATH", "2D detections for a clip, in KITTI's label format")
      .option("--boxes", boxes, "PATH", "3D detections, likewise")
      .number("--clip-frames", frames, 2, 1'000'000, "Longer recordings are cut into clips of this many frames")
      .number("--clip-mib", mebibytes, 1, 1'000'000, "Likewise, the most MiB in a clip");
}

bool ClipArguments::given() const {
  const ClipArguments usual;
  return !(scene + times + rectangles + boxes + first_frame).empty() || baseline != 0 || fps != 0 ||
         recorded_fps != 0 || frames != usual.frames || mebibytes != usual.mebibytes;
}

void import_clips(std::vector<Recording> recordings, const RecordingArguments& arguments, const ClipArguments& clips,
                  SweepSink& sink) {
  ClipImporter importer(arguments, clips, sink);
  for (Recording& recording : recordings) importer.open(std::move(recording));
  importer.send();
}

}  // namespace lastseen
