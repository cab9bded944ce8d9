#include "formats/limits.h"

namespace lastseen {

void Limits::declare(OptionTable& table) {
  table.number("limits.body_bytes", body_bytes, 1024, 1e12,
               "The size of a request body, and of an archive once unpacked.");
  table.number("limits.frames", frames, 1, 1e6, "Frames in a sweep.");
  table.number("limits.image_pixels", image_pixels, 1, 1e9, "Pixels in an image.");
  table.number("limits.json_bytes", json_bytes, 1024, 1e9, "The size of a JSON document.");
  table.number("limits.json_depth", json_depth, 8, 500, "How deeply a JSON document may nest.");
  table.number("limits.detections", detections, 1, 60'000, "Detections in a sweep.");
  table.number("limits.frame_detections", frame_detections, 1, 10000, "Boxes, or rectangles, in one frame of a clip.");
  table.number("limits.feature_components", feature_components, 1, 1e6, "Components of a feature.");
  table.number("limits.mesh_triangles", mesh_triangles, 1, 2e7, "Triangles in a mesh.");
  table.number("limits.queued_sweeps", queued_sweeps, 1, 1e6, "Sweeps waiting to be processed.");
}

}  // namespace lastseen
