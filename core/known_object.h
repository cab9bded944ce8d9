#pragma once

#include <string>
#include <vector>

#include "core/camera.h"
#include "core/image.h"
#include "core/mesh.h"

namespace lastseen {

/// A photograph of a known object, in which its pose is known.
struct ReferencePicture {
  GreyImage image;
  Camera camera;
  Pose camera_from_object = Pose::Identity();
};

/// A rigid thing whose mesh a user has registered. The mesh's origin may lie anywhere, and any of its axes may be up.
struct KnownObject {
  std::string name;
  Mesh mesh;
  std::vector<ReferencePicture> pictures;
};

}  // namespace lastseen
