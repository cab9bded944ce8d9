#include "tools/import/clips/clip_writer.h"

#include "formats/images/image_header.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

/// For what clip.json holds beside its frames, and for the end of the archive.
constexpr std::int64_t kReserveBytes = 64 << 10U;
/// The header of a file in a tar archive, and the most padding after it.
constexpr std::int64_t kTarEntryBytes = 1024;

}  // namespace

Json write_shot(const Shot& shot) {
  Json frame{{"seconds", rounded(shot.seconds)}};
  if (shot.map_from_camera) frame["pose"] = write_pose(*shot.map_from_camera);
  for (const FoundBox& found : shot.boxes) {
    frame["boxes"].push_back({{"label", found.label},
                              {"score", rounded(found.score)},
                              {"position", write_vector(found.box.position)},
                              {"size", write_vector(found.box.size)},
                              {"yaw", rounded(found.box.yaw)}});
  }
  for (const Rectangle& found : shot.rectangles) {
    Json entry{{"label", found.label},
               {"score", rounded(found.score)},
               {"pixels", {found.left, found.top, found.right, found.bottom}}};
    if (found.viewpoint) entry["viewpoint"] = rounded(*found.viewpoint);
    frame["rectangles"].push_back(std::move(entry));
  }
  return frame;
}

ClipWriter::ClipWriter(File& target, const Footage& footage, const Limits& limits)
    : tar_(target),
      limits_(limits),
      baseline_(footage.baseline),
      outdoor_(footage.outdoor),
      json_bytes_(kReserveBytes + std::ssize(dump_json(footage.metadata))) {}

Json ClipWriter::camera_of(const Pictures& pictures) const {
  Json camera = write_camera(pictures.camera);
  if (baseline_ > 0) camera["baseline"] = rounded(baseline_);
  if (!pictures.depth.empty()) camera["depth_units_per_meter"] = pictures.depth_units_per_meter;
  return camera;
}

bool ClipWriter::matches(const Pictures& pictures) const { return frames_.empty() || camera_of(pictures) == camera_; }

bool ClipWriter::add(Shot shot, const Pictures& pictures) {
  if (frames_.empty()) {
    start_ = shot.seconds;
    camera_ = camera_of(pictures);
  }
  shot.seconds -= start_;
  Json frame = write_shot(shot);
  std::map<std::string, std::string_view> files;
  std::int64_t image_bytes = image_bytes_;
  for (const auto& [role, bytes] :
       {std::pair("image", &pictures.image), {"right", &pictures.right}, {"depth", &pictures.depth}}) {
    if (bytes->empty()) continue;
    constexpr std::array kExtensions{"png", "jpg", "tiff"};
    const auto format = static_cast<std::size_t>(read_image_header(*bytes).value_or(ImageHeader()).format);
    const std::string name = fmt::format("{}.{}.{}", frames_.size(), role, kExtensions.at(format));
    frame[role] = name;
    files[name] = *bytes;
    image_bytes += std::ssize(*bytes) + kTarEntryBytes;
  }
  const std::int64_t json_bytes = json_bytes_ + std::ssize(dump_json(frame)) + 1;
  if (frames() >= limits_.frames || json_bytes > limits_.json_bytes || json_bytes + image_bytes > limits_.body_bytes)
    return false;
  for (const auto& [name, bytes] : files) tar_.add(name, bytes);
  frames_.push_back(std::move(frame));
  json_bytes_ = json_bytes;
  image_bytes_ = image_bytes;
  return true;
}

void ClipWriter::finish(const Visit& visit, const Json& metadata) {
  Json manifest{{"location", visit.location}, {"map", visit.map},     {"time", format_time(visit.time)},
                {"camera", camera_},          {"metadata", metadata}, {"scene", outdoor_ ? "outdoor" : "indoor"}};
  manifest["frames"] = frames_;
  if (!visit.robot.empty()) manifest["robot"] = visit.robot;
  tar_.add("clip.json", dump_json(manifest));
  tar_.finish();
}

}  // namespace lastseen
