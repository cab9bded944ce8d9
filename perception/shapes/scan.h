#pragma once

#include <optional>

#include "core/shape.h"
#include "perception/shapes/grid.h"

namespace lastseen::shaping {

/// What a view says of a place.
struct Verdict {
  bool on_object = false;  ///< Whether its pixel is; only then is `normal` the surface's.
  bool free = false;       ///< Whether the camera saw past it.
  /// About how far it is outside the object, along `normal`. Negative behind the surface.
  float distance = 0;
  Point normal = Point::Zero();
};

/// A view with smooth depth and normals. All but `frame_from_camera` is in the camera's frame.
struct Scan {
  Camera camera;
  LocalPose frame_from_camera = LocalPose::Identity();
  DepthImage depth;
  std::vector<SurfacePoint> points;  ///< The object's.
  Image<int> nearest;                ///< For each pixel, the one of those that is nearest in the image.
  Image<std::uint8_t> mask;
  float pixel_m = 0;  ///< At the object.
  float noise_m = 0;

  float tolerance_m() const { return pixel_m + noise_m; }
  Verdict judge(const Point& point) const;
};

using Scans = std::vector<Scan>;

/// Nothing for a view that is broken or shows too little.
std::optional<Scan> scan_of(const ShapeView& view);

Scans moved_scans(Scans scans, const LocalPose& new_from_old);

/// About `count` of the object's points, in the scans' frame.
std::vector<SurfacePoint> points_of(const Scans& scans, std::size_t count = 1'000'000);

/// The height of what the object stands on where that shows, and otherwise of its lowest point.
float base_height(const Scans& scans);

}  // namespace lastseen::shaping
