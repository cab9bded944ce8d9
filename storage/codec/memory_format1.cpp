#include "storage/codec/memory_format1.h"

#include "storage/codec/records.h"

namespace lastseen::format1 {
namespace {

// These records are frozen. Only the conversions below them follow change detection.

struct KeyFrameRecord {
  std::int64_t sweep = 0;
  std::int32_t ordinal = 0;
  Frame frame;
  Eigen::Isometry3f local_from_camera;
  float constant = 0;  ///< The noise of a reading, as a polynomial in depth.
  float linear = 0;
  float quadratic = 0;
  float slack_m = 0;

  void serialize(auto& archive) {
    archive(sweep, ordinal, frame, local_from_camera, constant, linear, quadratic, slack_m);
  }
};

struct LandmarkRecord {
  Eigen::Vector3f point;
  Eigen::Vector3f normal;
  float depth = 0;

  void serialize(auto& archive) { archive(point, normal, depth); }
};

struct SampleRecord {
  Eigen::Vector3f point;
  Eigen::Vector3f towards_eye;
  std::optional<std::array<std::uint8_t, 3>> color;

  void serialize(auto& archive) { archive(point, towards_eye, color); }
};

struct StayRecord {
  std::int64_t id = 0;  ///< 0 for a door or a drawer.
  std::int32_t first = 0;
  std::int32_t last = 0;  ///< The greatest value while it is open.
  std::vector<SampleRecord> samples;
  float spacing_m = 0;
  float noise_m = 0;
  float slack_m = 0;
  Eigen::Vector3f position;

  void serialize(auto& archive) { archive(id, first, last, samples, spacing_m, noise_m, slack_m, position); }
};

struct MemoryRecord {
  std::int32_t sweeps = 0;
  Eigen::Vector3d origin;
  std::vector<KeyFrameRecord> frames;
  std::vector<LandmarkRecord> landmarks;
  std::vector<StayRecord> stays;

  void serialize(auto& archive) { archive(sweeps, origin, frames, landmarks, stays); }
};

std::vector<KeyFrame> key_frames_of(const std::vector<KeyFrameRecord>& records) {
  std::vector<KeyFrame> frames;
  for (const KeyFrameRecord& old : records) {
    frames.push_back({.sweep = old.sweep,
                      .ordinal = old.ordinal,
                      .frame = old.frame,
                      .local_from_camera = old.local_from_camera,
                      .noise = {.constant = old.constant, .linear = old.linear, .quadratic = old.quadratic},
                      .residual_m = old.slack_m});
  }
  return frames;
}

Stay stay_of(const StayRecord& old) {
  Stay stay{.id = old.id != 0 ? std::optional(old.id) : std::nullopt,
            .first = old.first,
            .last = old.last,
            .surface = {.spacing_m = old.spacing_m, .noise_m = old.noise_m, .residual_m = old.slack_m},
            .position = old.position};
  for (const SampleRecord& sample : old.samples)
    stay.surface.samples.push_back({.point = sample.point, .towards_eye = sample.towards_eye, .color = sample.color});
  return stay;
}

}  // namespace

LocationMemory read_memory(Blob blob) {
  MemoryRecord old;
  decode(std::move(blob), old);
  LocationMemory memory{.sweeps = old.sweeps, .origin = old.origin, .frames = key_frames_of(old.frames)};
  for (const LandmarkRecord& landmark : old.landmarks)
    memory.surfels.push_back({.point = landmark.point, .normal = landmark.normal, .depth = landmark.depth});
  for (const StayRecord& stay : old.stays) memory.stays.push_back(stay_of(stay));
  return memory;
}

std::vector<KeyFrame> read_key_frames(Blob blob) {
  std::vector<KeyFrameRecord> old;
  decode(std::move(blob), old);
  return key_frames_of(old);
}

}  // namespace lastseen::format1
