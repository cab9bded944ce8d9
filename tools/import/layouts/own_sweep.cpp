#include <memory>

#include "core/error.h"
#include "core/text.h"
#include "formats/uploads/sweep_folder.h"
#include "formats/uploads/upload.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"

namespace lastseen {
namespace {

struct Unpacked {
  explicit Unpacked(const fs::path& path)
      : body(sweep_body(path, scratch.path())), upload(read_upload(body, scratch.path(), kGenerousLimits)) {}

  std::string bytes_of(const ImageFile& image) const {
    return upload.pack && image.bytes > 0 ? upload.pack->read(image.offset, image.bytes) : "";
  }

  ScratchFolder scratch;
  File body;
  Upload upload;
};

}  // namespace

Recording open_own_sweep(const fs::path& path, const RecordingOptions& options) {
  const Unpacked unpacked(path);
  const Manifest& manifest = unpacked.upload.manifest;
  Recording recording{.path = path,
                      .layout = "lastseen",
                      .location = manifest.visit.location,
                      .map = manifest.visit.map,
                      .robot = manifest.visit.robot,
                      .time = manifest.visit.time,
                      .upright = true};
  if (!manifest.metadata.empty()) recording.metadata = Json::parse(manifest.metadata);
  for (const Warning& warning : manifest.warnings) recording.notes.push_back(warning.code + ": " + warning.detail);
  if (!unpacked.upload.pack) recording.listing = Json::parse(unpacked.body.read(0, unpacked.body.size()));

  // Unpacked again when it is needed, so that a thousand sweeps are not all open at once.
  const auto opened = std::make_shared<std::optional<Unpacked>>();
  for (const Frame& frame : manifest.frames) {
    const Camera& camera = frame.camera;
    const Lens lens{.pinhole = {camera.fx, camera.fy, camera.cx, camera.cy},
                    .size = {camera.width, camera.height},
                    .origin = "sweep.json"};
    recording.frames.emplace_back(
        [path, opened, frame,
         optics = Optics{.depth = lens, .depth_units_per_meter = frame.depth_units_per_meter}.overridden_by(options)] {
          const Unpacked& images = *opened ? **opened : opened->emplace(path);
          return rectified_frame(images.bytes_of(frame.depth), frame.depth.name, images.bytes_of(frame.color),
                                 frame.color.name, frame.map_from_camera, optics);
        });
  }
  return recording;
}

}  // namespace lastseen
