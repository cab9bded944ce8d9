#pragma once

#include <string_view>

#include "core/geometry.h"
#include "core/image.h"

namespace lastseen {

/// A cloud with one point for each pixel of the camera that took it. Holes are not finite.
struct OrganisedCloud {
  Image<Point> points;
  ColorImage colors;  ///< Empty when the file has none.
  Pose viewpoint = Pose::Identity();
};

/// Reads an organised PCD file: ascii, binary or binary_compressed. PCL's reader is not used because it allocates
/// what the header asks for and turns a malformed line into a point at the origin.
OrganisedCloud read_pcd(std::string_view bytes, std::string_view name);

}  // namespace lastseen
