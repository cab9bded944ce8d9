#include "engine/pack_reader.h"

#include "core/error.h"
#include "core/text.h"
#include "formats/images.h"
#include "storage/memories.h"

namespace lastseen {

SweepReader PackReader::reader() {
  return {[this](SweepNumber sweep, const Frame& frame) { return depth(sweep, frame); },
          [this](SweepNumber sweep, const Frame& frame, int min_width) { return color(sweep, frame, min_width); },
          [this](int ordinal) { return aligned_frames(*Store::Snapshot(store_), sweep_.location, ordinal); }};
}

void PackReader::add_warnings(std::vector<Warning>& warnings) const {
  if (problems_.empty()) return;
  warnings.push_back(
      {"unreadable_image", fmt::format("{} image(s) went unused, first: {}", problems_.size(), *problems_.begin())});
}

std::string PackReader::bytes_of(SweepNumber sweep, const ImageFile& image) const {
  return File::open(store_.pack_path(sweep)).read(image.offset, image.bytes);
}

DepthImage PackReader::depth(SweepNumber sweep, const Frame& frame) {
  try {
    DepthImage image = decode_depth(bytes_of(sweep, frame.depth), frame.depth_units_per_meter, frame.depth.name);
    if (image.width == frame.camera.width && image.height == frame.camera.height) return image;
    fail(Fault::kInvalid, "{} does not have the size that its header gives", quote(frame.depth.name));
  } catch (const Error& error) {
    if (sweep == sweep_.number) throw;
    note(sweep, error);
    return {frame.camera.width, frame.camera.height};
  }
}

ColorImage PackReader::color(SweepNumber sweep, const Frame& frame, int min_width) {
  try {
    return decode_color(bytes_of(sweep, frame.color), frame.color.name, min_width);
  } catch (const Error& error) {
    note(sweep, error);
    return {};
  }
}

void PackReader::note(SweepNumber sweep, const std::exception& error) {
  const std::string id = get_sweep(*Store::Snapshot(store_), sweep).id;
  const std::scoped_lock lock(mutex_);
  problems_.insert(fmt::format("in sweep {}, {}", quote(id), error.what()));
}

}  // namespace lastseen
