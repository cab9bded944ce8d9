#include "engine/common/pack_reader.h"

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/digest.h"
#include "formats/images/images.h"
#include "storage/derived/memories.h"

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

std::string checked_image(const File& pack, const ImageFile& image) {
  std::string bytes = pack.read(image.offset, image.bytes);
  if (!image.name.empty() && checksum_of(bytes) != image.checksum)
    fail(Fault::kDamaged, "{} has been damaged on disk, in {}", quote(image.name), printable(pack.path().string()));
  return bytes;
}

std::string PackReader::bytes_of(SweepNumber sweep, const ImageFile& image) const {
  return checked_image(store_.open_pack(sweep), image);
}

Images PackReader::images_of(SweepNumber sweep) {
  const std::scoped_lock lock(mutex_);
  if (!images_.contains(sweep))
    images_[sweep] =
        find_sweep(*Store::Snapshot(store_), sweep).value_or(SweepRecord{.images = Images::kPruned}).images;
  return images_[sweep];
}

DepthImage PackReader::depth(SweepNumber sweep, const Frame& frame) {
  try {
    DepthImage image = decode_depth(bytes_of(sweep, frame.depth), frame.depth_units_per_meter, frame.depth.name);
    if (image.width == frame.camera.width && image.height == frame.camera.height) return image;
    fail(Fault::kInvalid, "{} does not have the size that its header gives", quote(frame.depth.name));
  } catch (const Error& error) {
    if (is_machine_fault(error)) throw;
    if (images_of(sweep) != Images::kPruned) note(sweep, error);
    if (sweep == sweep_.number) throw;
    return {frame.camera.width, frame.camera.height};
  }
}

ColorImage PackReader::color(SweepNumber sweep, const Frame& frame, int min_width) {
  if (images_of(sweep) != Images::kAll) return {};
  try {
    return decode_color(bytes_of(sweep, frame.color), frame.color.name, min_width);
  } catch (const Error& error) {
    if (is_machine_fault(error)) throw;
    note(sweep, error);
    return {};
  }
}

void PackReader::note(SweepNumber sweep, const Error& error) {
  const std::string id = find_sweep(*Store::Snapshot(store_), sweep).value_or(SweepRecord()).id;
  const std::scoped_lock lock(mutex_);
  problems_.insert(fmt::format("in sweep {}, {}", quote(id), error.what()));
  // One that was sent undecodable is the sender's matter.
  if (error.fault() == Fault::kDamaged) unread_[sweep] |= dynamic_cast<const MissingPack*>(&error) != nullptr;
}

}  // namespace lastseen
