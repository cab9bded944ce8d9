#pragma once

#include "core/camera.h"
#include "core/image.h"
#include "core/mesh.h"

namespace lastseen {

struct Raster {
  DepthImage depth;
  Image<int> triangle;  ///< The nearest at each pixel, or -1.
};

/// Both sides of each triangle show. Those that reach behind the camera are left out.
Raster rasterise(const Mesh& mesh, const Camera& camera, const LocalPose& camera_from_mesh);

}  // namespace lastseen
