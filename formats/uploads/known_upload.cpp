#include "formats/uploads/known_upload.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/archive.h"
#include "formats/bytes/digest.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "formats/meshes/mesh_reader.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest_parts.h"

namespace lastseen {
namespace {

constexpr std::size_t kMostReferences = 32;
constexpr std::int64_t kMostReferencePixels = 2'100'000;

bool is_packed(const File& body) {
  constexpr std::size_t kTarMagicAt = 257;
  const std::string start = body.read(0, std::min<std::uint64_t>(body.size(), 512));
  return start.starts_with("\x1F\x8B") || start.starts_with("PK\3\4") ||
         (start.size() == 512 && start.substr(kTarMagicAt).starts_with("ustar"));
}

class KnownReader {
 public:
  KnownReader(const File& source, double scale, const Limits& limits)
      : source_(source), scale_(scale), limits_(limits) {}

  Mesh mesh(const ImageFile& file) {
    constexpr std::int64_t kMostBytesATriangle = 320;  // As in an STL in text.
    const std::string bytes =
        read(file, kMostBytesATriangle * limits_.mesh_triangles + (1 << 20), "a mesh of limits.mesh_triangles");
    Mesh mesh = read_mesh(bytes, file.name, limits_);
    for (Point& vertex : mesh.vertices) vertex *= static_cast<float>(scale_);
    check_mesh_scale(mesh, file.name, "give its unit in metres as the scale, such as 0.001");
    return mesh;
  }

  void read_archive(const std::map<std::string, ImageFile>& files, KnownObject& object) {
    const auto manifest = std::ranges::find_if(
        files, [](const auto& file) { return file.first == "model.json" || file.first.ends_with("/model.json"); });
    if (manifest == files.end())
      fail(Fault::kInvalid, "the archive must hold model.json; a mesh alone is sent as it is");
    const std::string folder = manifest->first.substr(0, manifest->first.rfind("model.json"));
    const auto named = [&](const Field& field) {
      const auto file = files.find(folder + read_image_name(field));
      if (file == files.end()) field.expected("a file in the archive");
      return ImageFile{quote(field.text()), file->second.offset, file->second.bytes};
    };
    const Json document =
        parse_json(read(manifest->second, limits_.json_bytes, "limits.json_bytes"), "model.json", limits_);
    const Field root(document, "model.json");
    root.allow_only({"mesh", "camera", "pictures"});
    object.mesh = mesh(named(root["mesh"]));
    const std::vector<Field> items = root.find("pictures") ? root["pictures"].items() : std::vector<Field>();
    if (items.size() > kMostReferences) root["pictures"].expected(fmt::format("a list of at most {}", kMostReferences));
    for (const Field& item : items) {
      item.allow_only({"image", "camera", "pose"});
      object.pictures.push_back(picture(named(item["image"]), item.find("camera") ? item["camera"] : root["camera"],
                                        item["pose"], object.mesh));
    }
  }

  std::string digest() const { return sha256_of(fmt::format("{} {}", scale_, digests_)); }

 private:
  std::string read(const ImageFile& file, std::int64_t most_bytes, std::string_view limit) {
    if (std::cmp_greater(file.bytes, most_bytes))
      fail(Fault::kTooLarge, "{} is huge: it has {} bytes, and {} allows {}", file.name, file.bytes, limit, most_bytes);
    std::string bytes = source_.read(file.offset, file.bytes);
    digests_ += sha256_of(bytes);
    return bytes;
  }

  ReferencePicture picture(const ImageFile& file, const Field& camera, const Field& pose, const Mesh& mesh) {
    const std::string bytes = read(file, 8 * kMostReferencePixels, "a reference picture");
    const ImageHeader header = checked_header(bytes, file.name, limits_.image_pixels);
    if (header.width * header.height > kMostReferencePixels)
      fail(Fault::kTooLarge, "{} is {}x{}; reduce it to 1920x1080 or less", file.name, header.width, header.height);
    Pose object_from_camera = read_pose(pose);
    object_from_camera.translation() *= scale_;
    ReferencePicture result{decode_grey(bytes, file.name), read_camera(camera), object_from_camera.inverse()};
    if (result.image.width != result.camera.width || result.image.height != result.camera.height) {
      fail(Fault::kInvalid, "{} is {}x{}, but its camera is {}x{}", file.name, result.image.width, result.image.height,
           result.camera.width, result.camera.height);
    }
    const auto shows = [&](const Pose& camera_from_object) {
      const Point centre = camera_from_object.cast<float>() * mesh.bounds().center();
      const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(),
                                      Eigen::Vector2f(result.camera.width, result.camera.height));
      return centre.z() > 0 && image.contains(result.camera.project(centre));
    };
    if (!shows(result.camera_from_object)) {
      fail(Fault::kInvalid,
           "{} puts the mesh outside the picture; it must map the camera to the mesh's frame, in the mesh's unit{}",
           pose.where(), shows(object_from_camera) ? ", and its inverse would fit" : "");
    }
    return result;
  }

  const File& source_;
  double scale_;
  const Limits& limits_;
  std::string digests_;
};

}  // namespace

KnownUpload read_known_upload(const std::string& name, const File& body, double scale, const fs::path& scratch,
                              const Limits& limits) {
  check_name(name, "the model's name");
  KnownUpload upload{{name}};
  File pack = File::temporary(scratch);
  const bool packed = is_packed(body);
  KnownReader reader(packed ? pack : body, scale, limits);
  if (packed) {
    reader.read_archive(unpack_archive(body, pack, limits), upload.object);
  } else {
    upload.object.mesh = reader.mesh({"the body", 0, body.size()});
  }
  upload.digest = reader.digest();
  return upload;
}

}  // namespace lastseen
