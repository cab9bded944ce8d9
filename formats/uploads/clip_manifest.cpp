#include "formats/uploads/clip_manifest.h"

#include <algorithm>

#include "core/error.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest_parts.h"

namespace lastseen {
namespace {

std::string read_kind(const Field& item) {
  const auto label = item.find("label");
  return label && !label->text().empty() ? label->name() : "";
}

double read_score(const Field& item) { return item.find("score") ? item["score"].number(0, 1) : 1; }

double read_angle(const Field& field) {
  constexpr double kTwoTurns = 12.6;
  const double angle = field.number(-1e6, 1e6);
  if (std::abs(angle) > kTwoTurns) field.expected("an angle in radians, not degrees");
  return angle;
}

FoundBox read_found_box(const Field& item, std::vector<Warning>& warnings) {
  note_unknown(item, {"label", "score", "position", "size", "yaw"}, warnings);
  return {read_kind(item),
          read_score(item),
          {read_position(item["position"]), read_size(item["size"]), item.find("yaw") ? read_angle(item["yaw"]) : 0}};
}

Rectangle read_rectangle(const Field& item, const Camera& camera, std::vector<Warning>& warnings) {
  note_unknown(item, {"label", "score", "pixels", "viewpoint"}, warnings);
  const std::vector<double> edges = item["pixels"].numbers(4, 1e7);
  if (edges[2] < edges[0] || edges[3] < edges[1])
    item["pixels"].expected("[left, top, right, bottom], and not a corner with a width and a height");
  const auto across = [&](double u) { return std::clamp<double>(u, 0, camera.width); };
  const auto down = [&](double v) { return std::clamp<double>(v, 0, camera.height); };
  Rectangle rectangle{read_kind(item), read_score(item), across(edges[0]),
                      down(edges[1]),  across(edges[2]), down(edges[3])};
  if (const auto viewpoint = item.find("viewpoint")) rectangle.viewpoint = read_angle(*viewpoint);
  return rectangle;
}

void read_clip_camera(const Field& field, Clip& clip, std::vector<Warning>& warnings) {
  note_unknown(field, {"width", "height", "fx", "fy", "cx", "cy", "baseline", "depth_units_per_meter"}, warnings);
  clip.camera = read_camera(field);
  if (const auto doubt = doubt_about_centre(clip.camera))
    warnings.push_back({"off_centre", fmt::format("{}: {}", field.where(), *doubt)});
  if (const auto units = field.find("depth_units_per_meter")) clip.depth_units_per_meter = units->number(0.01, 1e6);
  if (const auto baseline = field.find("baseline")) {
    clip.baseline = baseline->number(-1e6, 1e6);
    if (clip.baseline < 0 || clip.baseline > 10)
      baseline->expected("the distance between the cameras in metres, up to 10");
  }
}

std::vector<KnownHint> read_known(const Field& list, const Clip& clip, std::vector<Warning>& warnings) {
  constexpr std::size_t kMostKnown = 32;
  const std::vector<Field> items = list.items();
  if (items.size() > kMostKnown) list.expected(fmt::format("a list of at most {} objects", kMostKnown));
  if (!items.empty() && !clip.has_images())
    fail(Fault::kInvalid, "{} needs frames with images to look in", list.where());
  std::vector<KnownHint> hints;
  for (const Field& item : items) {
    note_unknown(item, {"model", "pose"}, warnings);
    hints.push_back({item["model"].name(), item.find("pose") ? std::optional(read_pose(item["pose"])) : std::nullopt});
  }
  return hints;
}

class ClipFrameReader {
 public:
  ClipFrameReader(const Clip& clip, const Limits& limits, std::vector<Warning>& warnings)
      : clip_(clip), limits_(limits), warnings_(warnings) {}

  ClipFrame read(const Field& item) {
    note_unknown(item, {"seconds", "pose", "image", "right", "depth", "boxes", "rectangles"}, warnings_);
    ClipFrame frame{.seconds = read_seconds(item["seconds"])};
    if (const auto pose = item.find("pose")) frame.map_from_camera = read_pose(*pose);
    if (const auto image = item.find("image")) frame.image.name = read_image_name(calibrated(*image));
    if (const auto right = item.find("right")) {
      if (clip_.baseline == 0)
        fail(Fault::kInvalid, "{} needs camera.baseline, the distance between the cameras in metres", right->where());
      frame.right.name = read_image_name(*right);
    }
    if (const auto depth = item.find("depth")) frame.depth.name = read_image_name(*depth);
    if (frame.image.name.empty() && !(frame.right.name.empty() && frame.depth.name.empty()))
      fail(Fault::kInvalid, "{} needs an image beside its right image or its depth", item.where());
    for (const Field& box : detections(item, "boxes")) frame.boxes.push_back(read_found_box(box, warnings_));
    for (const Field& each : detections(item, "rectangles")) {
      Rectangle rectangle = read_rectangle(calibrated(each), clip_.camera, warnings_);
      const bool is_speck = rectangle.right - rectangle.left < 1 || rectangle.bottom - rectangle.top < 1;
      ++(is_speck ? specks_ : rectangles_);
      if (!is_speck) frame.rectangles.push_back(std::move(rectangle));
    }
    return frame;
  }

  void finish() {
    if (specks_ <= rectangles_ / 10) return;
    warnings_.push_back({"empty_rectangles",
                         fmt::format("{} rectangles cover less than a pixel of the image and went unused; pixels are "
                                     "counted, and are no fractions of the image's size",
                                     specks_)});
  }

 private:
  double read_seconds(const Field& field) const {
    constexpr double kDayS = 86400;
    const double seconds = field.number(-1e30, 1e30);
    if (seconds < 0 || seconds > kDayS) field.expected("the seconds since the clip's time, from 0 to 86400");
    if (!clip_.frames.empty() && seconds < clip_.frames.back().seconds + 1e-4)
      field.expected(fmt::format("later than that of the frame before, {}", clip_.frames.back().seconds));
    return seconds;
  }

  const Field& calibrated(const Field& field) const {
    if (clip_.camera.width == 0) {
      fail(Fault::kInvalid,
           "{} needs the clip's camera, with width, height, fx, fy, cx and cy: video that is not calibrated cannot be "
           "measured",
           field.where());
    }
    return field;
  }

  std::vector<Field> detections(const Field& item, const char* key) const {
    const auto list = item.find(key);
    return list ? bounded_items(*list, limits_.frame_detections, "limits.frame_detections") : std::vector<Field>();
  }

  const Clip& clip_;
  const Limits& limits_;
  std::vector<Warning>& warnings_;
  int rectangles_ = 0;
  int specks_ = 0;
};

}  // namespace

Manifest read_clip_manifest(const Json& document, const Limits& limits) {
  const Field root(document, "clip.json");
  Manifest manifest{.visit = read_visit(root), .metadata = read_metadata(root)};
  note_unknown(root, {"location", "time", "map", "robot", "metadata", "scene", "camera", "known", "frames"},
               manifest.warnings);
  Clip& clip = manifest.clip.emplace();
  if (const auto scene = root.find("scene")) {
    clip.outdoor = scene->text() == "outdoor";
    if (!clip.outdoor && scene->text() != "indoor") scene->expected(R"("indoor" or "outdoor")");
  }
  if (const auto camera = root.find("camera")) read_clip_camera(*camera, clip, manifest.warnings);
  ClipFrameReader reader(clip, limits, manifest.warnings);
  for (const Field& item : bounded_items(root["frames"], limits.frames, "limits.frames"))
    clip.frames.push_back(reader.read(item));
  reader.finish();
  if (clip.frames.empty()) root["frames"].expected("a list of at least one frame");
  if (const auto known = root.find("known")) clip.known = read_known(*known, clip, manifest.warnings);
  const auto needs_pose = [](const ClipFrame& frame) { return !frame.image.name.empty() || !frame.rectangles.empty(); };
  const auto has_pose = [](const ClipFrame& frame) { return frame.map_from_camera.has_value(); };
  if (std::ranges::any_of(clip.frames, needs_pose) && std::ranges::none_of(clip.frames, has_pose))
    fail(Fault::kInvalid,
         "clip.json: no frame has a pose; give at least the first one, to place the images on the map");
  return manifest;
}

}  // namespace lastseen
