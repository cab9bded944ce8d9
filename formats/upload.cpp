#include "formats/upload.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/archive.h"
#include "formats/digest.h"
#include "formats/image_header.h"

namespace lastseen {
namespace {

using Files = std::map<std::string, ImageFile>;

std::string digest_of(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

/// The folder that holds sweep.json, with its slash.
std::string manifest_folder(const Files& files) {
  if (files.contains("sweep.json")) return "";
  std::vector<std::string> folders;
  for (const auto& [name, file] : files) {
    if (name.ends_with("/sweep.json") && std::ranges::count(name, '/') == 1)
      folders.push_back(name.substr(0, name.find('/') + 1));
  }
  if (folders.empty()) fail(Fault::kInvalid, "the archive must hold sweep.json, at the top or inside one folder");
  if (folders.size() > 1) {
    fail(Fault::kInvalid, "the archive holds a sweep.json in each of {} folders; send one sweep at a time",
         folders.size());
  }
  return folders.front();
}

/// Finds the images of a manifest in its archive, checks their headers and digests them.
class ImageChecker {
 public:
  ImageChecker(const Files& files, const File& pack, std::string folder, const Limits& limits)
      : files_(files), pack_(pack), folder_(std::move(folder)), limits_(limits) {}

  void check(Frame& frame) {
    const Camera& camera = frame.camera;
    const ImageHeader depth = locate(frame.depth, frame.number);
    if (!depth.is_depth()) {
      fail(Fault::kInvalid,
           "the depth image {} is {}; it must be a 16-bit PNG or a 32-bit float TIFF, with one channel",
           quote(frame.depth.name), depth.describe());
    }
    if (depth.width != camera.width || depth.height != camera.height) {
      fail(Fault::kInvalid, "the depth image {} is {}x{}, but its camera is {}x{}", quote(frame.depth.name),
           depth.width, depth.height, camera.width, camera.height);
    }
    if (frame.depth_units_per_meter == 0) frame.depth_units_per_meter = depth.floating ? 1 : 1000;
    if (frame.color.name.empty()) return;
    const ImageHeader color = locate(frame.color, frame.number);
    if (color.floating) {
      fail(Fault::kInvalid, "the colour image {} is {}; it must hold integers", quote(frame.color.name),
           color.describe());
    }
  }

  const std::string& digests() const { return digests_; }

 private:
  struct Checked {
    ImageHeader header;
    std::string digest;
    std::uint64_t checksum = 0;
  };

  ImageHeader locate(ImageFile& image, int frame) {
    const auto found = files_.find(folder_ + image.name);
    if (found == files_.end()) {
      fail(Fault::kInvalid,
           "sweep.json: frames[{}] names {}, but the archive has no such file (symbolic links do not count; tar -h "
           "follows them)",
           frame, quote(image.name));
    }
    image.offset = found->second.offset;
    image.bytes = found->second.bytes;
    const auto place = std::pair(image.offset, image.bytes);
    if (!checked_.contains(place)) checked_[place] = inspect(image);
    digests_ += checked_[place].digest;
    image.checksum = checked_[place].checksum;
    return checked_[place].header;
  }

  Checked inspect(const ImageFile& image) const {
    if (std::cmp_greater(image.bytes, 4 * limits_.image_pixels + (1 << 20))) {
      fail(Fault::kTooLarge, "{} has {} bytes, too many for an image of at most {} pixels (limits.image_pixels)",
           quote(image.name), image.bytes, limits_.image_pixels);
    }
    const std::string bytes = pack_.read(image.offset, image.bytes);
    return {checked_header(bytes, quote(image.name), limits_.image_pixels), digest_of(bytes), checksum_of(bytes)};
  }

  const Files& files_;
  const File& pack_;
  std::string folder_;
  const Limits& limits_;
  std::map<std::pair<std::uint64_t, std::uint64_t>, Checked> checked_;
  std::string digests_;
};

std::string read_document(const File& file, const ImageFile& part, const Limits& limits) {
  if (std::cmp_greater(part.bytes, limits.json_bytes)) {
    fail(Fault::kTooLarge, "{} has {} bytes, and the limit is {} (limits.json_bytes)", printable(part.name), part.bytes,
         limits.json_bytes);
  }
  return file.read(part.offset, part.bytes);
}

bool looks_like_json(const File& body) {
  const std::string start = body.read(0, std::min<std::uint64_t>(body.size(), 512));
  const auto first = start.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
  // A tar archive begins with a file's name, which may begin with anything, but is padded with zeros.
  return first != std::string::npos && (start[first] == '{' || start[first] == '[') &&
         start.find('\0') == std::string::npos;
}

}  // namespace

Upload read_detection_upload(std::string_view body, const Limits& limits) {
  const Json document = parse_json(body, "the sweep", limits);
  return {.manifest = read_detection_list(document, limits), .digest = digest_of(document.dump())};
}

Upload read_upload(const File& body, const fs::path& scratch, const Limits& limits) {
  if (body.size() == 0)
    fail(Fault::kMalformed, "the body is empty; it must be an archive or a JSON list of detections");
  if (looks_like_json(body))
    return read_detection_upload(read_document(body, {"the sweep", 0, body.size()}, limits), limits);

  File pack = File::temporary(scratch);
  const Files files = unpack_archive(body, pack, limits);
  const std::string folder = manifest_folder(files);
  const Json document = parse_json(read_document(pack, files.at(folder + "sweep.json"), limits), "sweep.json", limits);
  Manifest manifest = read_image_manifest(document, limits);
  ImageChecker checker(files, pack, folder, limits);
  for (Frame& frame : manifest.frames) checker.check(frame);
  std::string digest = digest_of(document.dump() + checker.digests());
  return {std::move(manifest), std::move(pack), std::move(digest)};
}

}  // namespace lastseen
