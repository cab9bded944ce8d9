#include "formats/uploads/upload.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/archive.h"
#include "formats/bytes/digest.h"
#include "formats/images/image_header.h"
#include "formats/uploads/clip_manifest.h"

namespace lastseen {
namespace {

using Files = std::map<std::string, ImageFile>;

std::string digest_of(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

/// The folder that holds the manifest of a sweep or a clip, as `kind` says, with its slash.
std::string manifest_folder(const Files& files, const std::string& kind) {
  const std::string manifest = kind + ".json";
  if (files.contains(manifest)) return "";
  std::vector<std::string> folders;
  for (const auto& [name, file] : files) {
    if (name.ends_with("/" + manifest) && std::ranges::count(name, '/') == 1)
      folders.push_back(name.substr(0, name.find('/') + 1));
  }
  if (folders.empty()) fail(Fault::kInvalid, "the archive must hold {}, at the top or inside one folder", manifest);
  if (folders.size() > 1)
    fail(Fault::kInvalid, "the archive holds a {} in each of {} folders; send one {} at a time", manifest,
         folders.size(), kind);
  return folders.front();
}

std::string read_document(const File& file, const ImageFile& part, const Limits& limits) {
  if (std::cmp_greater(part.bytes, limits.json_bytes)) {
    fail(Fault::kTooLarge, "{} has {} bytes, and the limit is {} (limits.json_bytes)", printable(part.name), part.bytes,
         limits.json_bytes);
  }
  return file.read(part.offset, part.bytes);
}

/// Finds the images of a manifest in its archive, checks their headers and digests them.
class ImageChecker {
 public:
  ImageChecker(const Files& files, const File& pack, const std::string& kind, const Limits& limits)
      : files_(files), pack_(pack), manifest_(kind + ".json"), folder_(manifest_folder(files, kind)), limits_(limits) {}

  Json read_manifest() const {
    return parse_json(read_document(pack_, files_.at(folder_ + manifest_), limits_), manifest_, limits_);
  }

  void check(Frame& frame) {
    check_depth(frame.depth, frame.number, frame.camera, frame.depth_units_per_meter);
    if (!frame.color.name.empty()) check_color(frame.color, frame.number);
  }

  void check(Clip& clip) {
    for (int number = 0; number < std::ssize(clip.frames); ++number) {
      ClipFrame& frame = clip.frames[number];
      for (ImageFile* image : {&frame.image, &frame.right}) {
        if (!image->name.empty()) check_size("image", *image, check_color(*image, number), clip.camera);
      }
      if (!frame.depth.name.empty()) check_depth(frame.depth, number, clip.camera, clip.depth_units_per_meter);
    }
  }

  const std::string& digests() const { return digests_; }

 private:
  struct Checked {
    ImageHeader header;
    std::string digest;
    std::uint64_t checksum = 0;
  };

  static void check_size(const char* what, const ImageFile& image, const ImageHeader& header, const Camera& camera) {
    if (header.width == camera.width && header.height == camera.height) return;
    fail(Fault::kInvalid, "the {} {} is {}x{}, but its camera is {}x{}", what, quote(image.name), header.width,
         header.height, camera.width, camera.height);
  }

  /// Also fills in units that were left unsaid.
  void check_depth(ImageFile& image, int frame, const Camera& camera, double& units_per_meter) {
    const ImageHeader header = locate(image, frame);
    if (!header.is_depth()) {
      fail(Fault::kInvalid,
           "the depth image {} is {}; it must be a 16-bit PNG or a 32-bit float TIFF, with one channel",
           quote(image.name), header.describe());
    }
    check_size("depth image", image, header, camera);
    if (units_per_meter == 0) units_per_meter = header.floating ? 1 : 1000;
  }

  ImageHeader check_color(ImageFile& image, int frame) {
    const ImageHeader header = locate(image, frame);
    if (header.floating)
      fail(Fault::kInvalid, "the colour image {} is {}; it must hold integers", quote(image.name), header.describe());
    return header;
  }

  ImageHeader locate(ImageFile& image, int frame) {
    const auto found = files_.find(folder_ + image.name);
    if (found == files_.end()) {
      fail(Fault::kInvalid,
           "{}: frames[{}] names {}, but the archive has no such file (symbolic links do not count; tar -h "
           "follows them)",
           manifest_, frame, quote(image.name));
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
  std::string manifest_;
  std::string folder_;
  const Limits& limits_;
  std::map<std::pair<std::uint64_t, std::uint64_t>, Checked> checked_;
  std::string digests_;
};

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
  ImageChecker checker(files, pack, "sweep", limits);
  const Json document = checker.read_manifest();
  Manifest manifest = read_image_manifest(document, limits);
  for (Frame& frame : manifest.frames) checker.check(frame);
  std::string digest = digest_of(document.dump() + checker.digests());
  return {std::move(manifest), std::move(pack), std::move(digest)};
}

Upload read_clip_upload(const File& body, const fs::path& scratch, const Limits& limits) {
  if (body.size() == 0)
    fail(Fault::kMalformed, "the body is empty; it must be clip.json, alone or in an archive with its images");
  File pack = File::temporary(scratch);
  const bool alone = looks_like_json(body);
  const Files files = alone ? Files{{"clip.json", {"clip.json", 0, body.size()}}} : unpack_archive(body, pack, limits);
  ImageChecker checker(files, alone ? body : pack, "clip", limits);
  const Json document = checker.read_manifest();
  Upload upload{.manifest = read_clip_manifest(document, limits)};
  const bool has_images = upload.manifest.clip->has_images();
  if (alone && has_images) fail(Fault::kInvalid, "clip.json names images, and so must come in an archive with them");
  checker.check(*upload.manifest.clip);
  upload.digest = digest_of(document.dump() + checker.digests());
  if (has_images) upload.pack = std::move(pack);
  return upload;
}

}  // namespace lastseen
