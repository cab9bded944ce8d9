#include "storage/codec/memory_record.h"

#include "storage/codec/memory_format1.h"
#include "storage/codec/records.h"

namespace lastseen {

// See blob.h for how to change these.
void serialize(auto& archive, Noise& noise) { archive(noise.constant, noise.linear, noise.quadratic); }
void serialize(auto& archive, MaskedPart& part) {
  archive(part.left, part.top, part.right, part.bottom, part.within_m);
}
void serialize(auto& archive, KeyFrame& key) {
  archive(key.sweep, key.ordinal, key.frame, key.local_from_camera, key.noise, key.residual_m, key.depth_scale,
          key.farthest_m, key.mask);
}
void serialize(auto& archive, Surfel& surfel) { archive(surfel.point, surfel.normal, surfel.depth, surfel.color); }
void serialize(auto& archive, Sample& sample) { archive(sample.point, sample.towards_eye, sample.color); }
void serialize(auto& archive, Surface& surface) {
  archive(surface.samples, surface.spacing_m, surface.noise_m, surface.residual_m);
}
void serialize(auto& archive, Stay& stay) {
  StayId id = stay.id.value_or(0);
  archive(id, stay.first, stay.last, stay.surface, stay.position, stay.confidence, stay.recognized);
  if (id != 0 && !stay.id) stay.id = id;
}
void serialize(auto& archive, LocationMemory& memory) {
  archive(memory.sweeps, memory.origin, memory.frames, memory.surfels, memory.stays, memory.flicker,
          memory.surveyed.cells, memory.surveyed.floor, memory.surveyed.runs);
}

Blob encode_memory(const LocationMemory& memory) { return encode(memory); }

LocationMemory decode_memory(Blob blob) {
  if (version_of(blob) == 1) return format1::read_memory(std::move(blob));
  LocationMemory memory;
  decode(std::move(blob), memory);
  return memory;
}

Blob encode_key_frames(const std::vector<KeyFrame>& frames) { return encode(frames); }

std::vector<KeyFrame> decode_key_frames(Blob blob) {
  if (version_of(blob) == 1) return format1::read_key_frames(std::move(blob));
  std::vector<KeyFrame> frames;
  decode(std::move(blob), frames);
  return frames;
}

}  // namespace lastseen
