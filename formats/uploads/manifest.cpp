#include "formats/uploads/manifest.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/archive.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest_parts.h"

namespace lastseen {
namespace {

Frame read_frame(const Field& item, const Field& root, Manifest& manifest) {
  Frame frame;
  const Field camera = item.find("camera") ? item["camera"] : root["camera"];
  if (item.find("camera") || manifest.frames.empty()) {
    note_unknown(camera, {"width", "height", "fx", "fy", "cx", "cy", "depth_units_per_meter"}, manifest.warnings);
  }
  frame.camera = read_camera(camera);
  if (const auto doubt = doubt_about_centre(frame.camera); doubt && manifest.frames.empty())
    manifest.warnings.push_back({"off_centre", fmt::format("{}: {}", camera.where(), *doubt)});
  auto units = camera.find("depth_units_per_meter");
  if (!units && root.find("camera")) units = root["camera"].find("depth_units_per_meter");
  frame.depth_units_per_meter = units ? units->number(0.01, 1e6) : 0;
  frame.map_from_camera = read_pose(item["pose"]);
  frame.depth.name = read_image_name(item["depth"]);
  if (const auto color = item.find("color")) frame.color.name = read_image_name(*color);
  return frame;
}

Feature read_feature(const Field& field, const Field& root, const Limits& limits) {
  if (!field.json().is_array()) field.expected("a list of numbers");
  const std::size_t count = field.json().size();
  if (count == 0) return {};
  if (std::cmp_greater(count, limits.feature_components)) {
    fail(Fault::kTooLarge, "{} has {} components, and the limit is {} (limits.feature_components)", field.where(),
         count, limits.feature_components);
  }
  const std::vector<double> values = field.numbers(count, 1e9);
  const auto space = root.find("feature_space");
  const auto noise = root.find("feature_std");
  return {.space = fmt::format("supplied/{}/{}", count, space ? space->name() : ""),
          .values = Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)).cast<float>(),
          .noise = noise ? static_cast<float>(noise->number(1e-6, 1e9)) : 0};
}

}  // namespace

void check_clock(Manifest& manifest, std::optional<Time> senders_clock) {
  const auto second = [](Time time) { return format_time(std::chrono::floor<std::chrono::seconds>(time)); };
  if (senders_clock && std::chrono::abs(*senders_clock - now()) > std::chrono::minutes(2)) {
    manifest.warnings.push_back(
        {"wrong_clock", fmt::format("the sender's clock said {} when the daemon's said {}, so this sweep's time may be "
                                    "wrong too; set the clock, as with NTP",
                                    second(*senders_clock), second(now()))});
  } else if (manifest.visit.time > now() + std::chrono::minutes(2)) {
    manifest.warnings.push_back({"wrong_clock", fmt::format("it is dated {}, which is ahead of the daemon's clock ({})",
                                                            second(manifest.visit.time), second(now()))});
  } else if (manifest.visit.time < std::chrono::sys_days(std::chrono::year(2000) / 1 / 1)) {
    manifest.warnings.push_back(
        {"wrong_clock",
         fmt::format("it is dated {}, as by a robot whose clock was not set or that runs on simulated time",
                     second(manifest.visit.time))});
  }
}

Manifest read_image_manifest(const Json& document, const Limits& limits) {
  const Field root(document, "sweep.json");
  if (root.find("detections"))
    fail(Fault::kInvalid, "sweep.json must have frames and no detections; a list of detections is sent as plain JSON");
  Manifest manifest{.visit = read_visit(root), .metadata = read_metadata(root)};
  note_unknown(root, {"location", "time", "map", "robot", "metadata", "camera", "frames"}, manifest.warnings);
  const std::vector<Field> items = bounded_items(root["frames"], limits.frames, "limits.frames");
  if (items.empty()) root["frames"].expected("a list of at least one frame");
  std::vector<int> skipped;
  for (int number = 0; number < std::ssize(items); ++number) {
    const Field& item = items[number];
    note_unknown(item, {"color", "depth", "pose", "camera"}, manifest.warnings);
    if (item.json().contains("pose") && !item.find("pose")) {
      skipped.push_back(number);
      continue;
    }
    manifest.frames.push_back(read_frame(item, root, manifest));
    manifest.frames.back().number = number;
  }
  if (manifest.frames.empty()) fail(Fault::kInvalid, "sweep.json: the pose of every one of the frames is null");
  if (!skipped.empty()) {
    const std::size_t count = skipped.size();
    skipped.resize(std::min<std::size_t>(count, 10));
    manifest.warnings.push_back(
        {"frames_skipped", fmt::format("{} of {} frames had no pose and went unused: {}{}", count, items.size(),
                                       fmt::join(skipped, ", "), count > 10 ? " and more" : "")});
  }
  return manifest;
}

Manifest read_detection_list(const Json& document, const Limits& limits) {
  const Field root(document, "the sweep");
  if (root.find("frames")) {
    fail(Fault::kInvalid,
         "a sweep with frames must come as an archive that holds sweep.json and its images, and cannot have detections "
         "too");
  }
  Manifest manifest{.visit = read_visit(root), .metadata = read_metadata(root)};
  note_unknown(
      root,
      {"location", "time", "map", "robot", "metadata", "detections", "feature_std", "feature_space", "seen", "partial"},
      manifest.warnings);
  if (const auto seen = root.find("seen")) manifest.coverage.seen = read_polygon(*seen);
  if (const auto partial = root.find("partial")) manifest.coverage.partial = partial->boolean();
  Eigen::Index components = 0;
  std::set<std::string> markers;
  for (const Field& item : bounded_items(root["detections"], limits.detections, "limits.detections")) {
    note_unknown(item, {"position", "size", "yaw", "label", "tag", "feature"}, manifest.warnings);
    Detection detection{.position = read_position(item["position"])};
    if (const auto size = item.find("size")) detection.size = read_size(*size);
    if (const auto label = item.find("label"); label && !label->text().empty()) detection.label = label->name();
    if (const auto yaw = item.find("yaw"))
      detection.footprint = {detection.size.x(), detection.size.y(), yaw->number(-7, 7)};
    if (const auto tag = item.find("tag")) detection.marker = read_marker(*tag);
    if (!detection.marker.empty() && !markers.insert(detection.marker).second) {
      if (std::ranges::count(manifest.warnings, "repeated_tag", &Warning::code) == 0)
        manifest.warnings.push_back(
            {"repeated_tag",
             fmt::format("the tag {} is on two detections; it counts for the first", quote(detection.marker))});
      detection.marker.clear();
    }
    if (const auto feature = item.find("feature")) {
      detection.feature = read_feature(*feature, root, limits);
      const Eigen::Index count = detection.feature.values.size();
      if (components != 0 && count != 0 && count != components) {
        feature->expected(fmt::format("a list of {} numbers, like the features before it", components));
      }
      components = std::max(components, count);
    }
    manifest.detections.push_back(std::move(detection));
  }
  return manifest;
}

}  // namespace lastseen
