#include "tools/data/clip_parts.h"

#include <fmt/ranges.h>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/import/clips/clip_writer.h"
#include "tools/import/sweeps/conversion.h"

namespace lastseen {
namespace {

/// Each part's metadata says which shots it holds, so that a later run can go on after it without reading them.
class PartSender {
 public:
  PartSender(const Footage& footage, Visit visit, const ClipNaming& naming, const Limits& limits, SweepSink& sink)
      : footage_(footage), visit_(std::move(visit)), naming_(naming), limits_(limits), sink_(sink) {}

  void run() {
    if (footage_.unposed) start_pose_ = footage_.shots.front().map_from_camera;
    tally_.skipped = footage_.skipped;
    for (int part = 1; seek_start() || part == 1; ++part) {
      std::string id = part == 1 ? naming_.id : fmt::format("{}-part{}", naming_.id, part);
      if (!resume(id))
        sink_.put(
            id, [&](File& body) { write(body); }, UploadKind::kClip);
      if (footage_.unposed && next_ < footage_.shots.size()) go_on_from(id);
    }
    for (const std::string& sentence : tally_.sentences()) sink_.sender().remark("  " + sentence);
  }

 private:
  static Time::duration span_of(double seconds) { return Time::duration(std::llround(seconds * 1e6)); }

  void skip(const std::string& reason, const std::string& example = "") {
    tally_.skipped[reason] += 1;
    if (tally_.example.empty()) tally_.example = example;
  }

  /// Moves on to a shot that a clip can begin with, if there is one.
  bool seek_start() {
    for (; next_ < footage_.shots.size(); ++next_) {
      const Pictures pictures = footage_.pictures_of(footage_.shots[next_]);
      if (!pictures.skipped.empty()) {
        skip(pictures.skipped, pictures.example);
      } else if (start_pose_ || pictures.map_from_camera || footage_.shots[next_].map_from_camera) {
        return true;
      } else {
        skip("without a pose to begin a clip with");
      }
    }
    return false;
  }

  /// Whether the daemon has this part. One that failed is sent again, mended, under an `id` beside its own.
  bool resume(std::string& id) {
    const std::string first_id = id;
    for (int version = 2; const auto known = sink_.ask("/v1/clips/" + percent_encode(id)); ++version) {
      const Json metadata = known->value("metadata", Json::object());
      if (metadata.value("fingerprint", Json()) == naming_.fingerprint && metadata.contains("shots")) {
        const Field shots = Field(metadata, "an earlier import")["shots"];
        const int count = static_cast<int>(footage_.shots.size());
        const int first = shots["first"].integer(0, count - 1);
        last_ = shots["last"].integer(first, count - 1);
        next_ = shots["next"].integer(static_cast<int>(next_) + 1, count);
        visit_.time = parse_time(known->at("time").get<std::string>()) - span_of(footage_.shots[first].seconds);
        sink_.sender().skip(*known, naming_.dated_now);
        return true;
      }
      if (known->at("state") != "failed")
        fail(Fault::kConflict,
             "the daemon has a clip {} of that location and time with other content, and a clip cannot be changed; "
             "send what is new with another time or robot",
             quote(id));
      id = fmt::format("{}-v{}", first_id, version);
    }
    return false;
  }

  void write(File& body) {
    if (next_ == footage_.shots.size() && !tally_.example.empty()) throw Error(Fault::kInvalid, tally_.example);
    if (next_ == footage_.shots.size())
      fail(Fault::kInvalid, "it has no frame to use. {}", fmt::join(tally_.sentences(), " "));
    const std::size_t first = next_;
    ClipWriter writer(body, footage_, limits_);
    fill(writer);
    if (next_ < footage_.shots.size() && writer.frames() < 2)
      fail(Fault::kTooLarge, "not even two of its frames fit into a clip of {} MiB", limits_.body_bytes >> 20U);
    if (next_ < footage_.shots.size() && footage_.unposed && !sink_.is_daemon())
      fail(Fault::kTooLarge,
           "only {} of its {} frames fit into a clip, and without poses only a daemon can say where the next begins; "
           "leave out --output, or give --poses or a lower --fps",
           writer.frames(), footage_.shots.size());
    Json metadata = footage_.metadata;
    metadata["fingerprint"] = naming_.fingerprint;
    metadata["shots"] = {{"first", first}, {"last", last_}, {"next", next_}};
    if (!tally_.skipped.empty()) metadata["skipped"] = tally_.skipped;
    Visit visit = visit_;
    visit.time += span_of(writer.start());
    writer.finish(visit, metadata);
  }

  void fill(ClipWriter& writer) {
    ProgressBar bar("reading " + printable(footage_.path.filename().string()),
                    std::min(static_cast<int>(footage_.shots.size() - next_), limits_.frames));
    for (; next_ < footage_.shots.size(); ++next_) {
      Shot shot = footage_.shots[next_];
      const Pictures pictures = footage_.pictures_of(shot);
      if (pictures.map_from_camera) shot.map_from_camera = pictures.map_from_camera;
      if (writer.frames() == 0 && start_pose_) shot.map_from_camera = start_pose_;
      if (!pictures.skipped.empty()) {
        skip(pictures.skipped, pictures.example);
      } else if (!writer.matches(pictures)) {
        skip("of another size or camera than the first");
      } else if (writer.add(std::move(shot), pictures)) {
        last_ = next_;
        bar.advance();
      } else {
        return;
      }
    }
  }

  /// Without poses, the next part begins with the last frame of this one, where the daemon found that to be.
  void go_on_from(const std::string& id) {
    const Json frames = sink_.ask("/v1/clips/" + percent_encode(id)).value_or(Json::object()).value("frames", Json());
    if (frames.empty() || frames.back().value("pose", Json()).is_null())
      fail(Fault::kInvalid, "the daemon does not know where {} ends, so the {} frames after it cannot be placed",
           quote(id), footage_.shots.size() - next_);
    start_pose_ = read_pose(Field(frames.back(), "the daemon's clip")["pose"]);
    next_ = last_;
  }

  const Footage& footage_;
  Visit visit_;
  const ClipNaming& naming_;
  Limits limits_;
  SweepSink& sink_;
  std::size_t next_ = 0;
  std::size_t last_ = 0;  ///< The last shot that a part holds.
  std::optional<Pose> start_pose_;
  Converted tally_;
};

}  // namespace

void send_in_parts(const Footage& footage, Visit visit, const ClipNaming& naming, const Limits& limits,
                   SweepSink& sink) {
  PartSender(footage, std::move(visit), naming, limits, sink).run();
}

}  // namespace lastseen
