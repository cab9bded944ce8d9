#include "tools/import/sweeps/conversion.h"

#include <fmt/ranges.h>

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "formats/images/images.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest.h"
#include "formats/uploads/sweep_folder.h"

namespace lastseen {
namespace {

Converted convert_listing(const Recording& recording, const Visit& visit, Json metadata, File& body) {
  Json listing = recording.listing;
  listing.update({{"location", visit.location},
                  {"map", visit.map},
                  {"robot", visit.robot},
                  {"time", format_time(visit.time)},
                  {"metadata", std::move(metadata)}});
  read_detection_list(listing, kGenerousLimits);
  body.append(dump_json(listing));
  return {};
}

void mend_images(EncodedFrame& frame, const ImageConvention& convention) {
  DepthImage depth = decode_depth(frame.depth, frame.depth_units_per_meter, "depth");
  convention.mend(frame.camera, depth);
  frame.depth = encode_depth(depth);
  frame.depth_units_per_meter = 1000;
  if (!convention.mirrored || frame.color.empty()) return;
  ColorImage color = decode_color(frame.color, "colour");
  mirror(color);
  frame.color = encode_jpeg(color);
}

}  // namespace

void prepare(Recording& recording, const PoseConvention& convention, const ImageConvention& images,
             std::size_t max_frames) {
  const std::size_t all = recording.frames.size();
  const std::size_t count = std::min(all, max_frames);
  if (count < all) recording.skipped["beyond --max-frames, evenly"] = static_cast<int>(all - count);
  decltype(recording.frames) kept;
  for (std::size_t i = 0; i < count; ++i) {
    kept.emplace_back([read = std::move(recording.frames[i * all / count]), convention, images]() -> EncodedFrame {
      try {
        EncodedFrame frame = read();
        if (frame.pose) frame.pose = convention.mended(*frame.pose);
        if (frame.pose && images.differs()) mend_images(frame, images);
        return frame;
      } catch (const Error& error) {
        return {.skipped = "that could not be read", .example = error.what()};
      }
    });
  }
  recording.frames = std::move(kept);
}

std::string fingerprint_of(const Recording& recording) {
  std::string sample = dump_json(recording.listing) + std::to_string(recording.frames.size());
  for (std::size_t quarter = 0; quarter <= 4 && !recording.frames.empty();
       quarter += recording.frames.size() > 1 ? 1 : 5) {
    const EncodedFrame frame = recording.frames[quarter * (recording.frames.size() - 1) / 4]();
    sample += frame.depth + frame.color +
              dump_json({write_camera(frame.camera), frame.depth_units_per_meter,
                         write_pose(frame.pose.value_or(Pose::Identity()))});
  }
  return fmt::format("{:016x}", Random(sample).bits());
}

std::vector<std::string> Converted::sentences() const {
  std::vector<std::string> lines;
  for (const auto& [reason, count] : skipped)
    lines.push_back(fmt::format("Skipped {} frame{} {}.", count, count == 1 ? "" : "s", reason));
  if (!example.empty()) lines.push_back("The first that could not be read: " + example);
  if (without_color > 0) lines.push_back(fmt::format("{} of {} frames have no colour.", without_color, frames));
  return lines;
}

Converted convert(const Recording& recording, const Visit& visit, const Pose& map_from_recording, File& body,
                  const std::function<void()>& after_each_frame) {
  if (!recording.listing.is_null()) return convert_listing(recording, visit, recording.metadata, body);
  Converted converted{.skipped = recording.skipped};
  SweepWriter writer(body);
  for (const auto& read : recording.frames) {
    EncodedFrame frame = read();
    if (frame.pose) {
      frame.pose = map_from_recording * *frame.pose;
      converted.frames += 1;
      converted.without_color += frame.color.empty() ? 1 : 0;
    } else {
      converted.skipped[frame.skipped] += 1;
      if (converted.example.empty()) converted.example = frame.example;
    }
    writer.add(frame);
    after_each_frame();
  }
  if (converted.frames == 0 && !converted.example.empty()) throw Error(Fault::kInvalid, converted.example);
  if (converted.frames == 0) fail(Fault::kInvalid, "it has no frame to use. {}", fmt::join(converted.sentences(), " "));
  Json metadata = recording.metadata;
  metadata["map_from_recording"] = write_pose(map_from_recording);
  if (!converted.skipped.empty()) metadata["skipped"] = converted.skipped;
  writer.finish(visit, metadata);
  return converted;
}

}  // namespace lastseen
