#include "formats/uploads/sweep_writer.h"

#include <fmt/format.h>

#include "formats/images/image_header.h"
#include "formats/text/json_geometry.h"

namespace lastseen {

void SweepWriter::add(const EncodedFrame& frame) {
  Json entry{{"pose", frame.pose ? write_pose(*frame.pose) : Json()}};
  if (frame.pose) {
    Json camera = write_camera(frame.camera);
    camera["depth_units_per_meter"] = frame.depth_units_per_meter;
    if (camera_.is_null()) camera_ = camera;
    if (camera != camera_) entry["camera"] = camera;
    for (const auto& [kind, bytes] : {std::pair("depth", &frame.depth), std::pair("color", &frame.color)}) {
      if (bytes->empty()) continue;
      constexpr std::array kExtensions{"png", "jpg", "tiff"};
      const std::string name =
          fmt::format("{}.{}.{}", frames_.size(), kind,
                      kExtensions[static_cast<int>(read_image_header(*bytes).value_or(ImageHeader()).format)]);
      tar_.add(name, *bytes);
      entry[kind] = name;
    }
  }
  frames_.push_back(std::move(entry));
}

void SweepWriter::finish(const Visit& visit, const Json& metadata) {
  Json manifest{{"location", visit.location},
                {"map", visit.map},
                {"time", format_time(visit.time)},
                {"camera", camera_},
                {"frames", frames_}};
  if (!visit.robot.empty()) manifest["robot"] = visit.robot;
  if (!metadata.is_null()) manifest["metadata"] = metadata;
  tar_.add("sweep.json", dump_json(manifest, 1));
  tar_.finish();
}

}  // namespace lastseen
