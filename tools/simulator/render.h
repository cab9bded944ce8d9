#pragma once

#include "core/camera.h"
#include "core/random.h"
#include "tools/simulator/scene.h"

namespace lastseen::sim {

struct Shot {
  DepthImage depth;
  ColorImage color;
  Image<int> body;  ///< An index into the bodies, or -1.
};

/// What a structured-light camera makes of some bodies: depth with ragged edges, noise that grows with the square
/// of distance, steps, and holes where a surface is seen edge-on. `noise` 1 is a first-generation Kinect; 0 is exact.
Shot render(const Bodies& bodies, const LocalPose& room_from_camera, const Camera& camera, float noise, float light,
            Random& random);

}  // namespace lastseen::sim
