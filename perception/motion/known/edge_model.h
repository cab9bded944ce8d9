#pragma once

#include <vector>

#include "core/mesh.h"

namespace lastseen::known {

struct MeshEdge {
  int from = 0;
  int to = 0;
  /// The third corners of the triangles on either side. They are the same on the rim of an open mesh.
  std::array<int, 2> wings{};
  bool sharp = false;
};

/// A mesh that is light enough to draw in every frame. It lies in the body frame, which has the object's axes and its
/// origin in the middle, so that a turn does not look like a shift.
struct EdgeModel {
  explicit EdgeModel(const Mesh& original);

  Mesh mesh;
  std::vector<Point> normals;   ///< Of the triangles, to either side.
  std::vector<MeshEdge> edges;  ///< Without those inside a flat face.
  Pose object_from_body = Pose::Identity();
  double radius = 0;
};

/// The cosine of the least bend that makes an edge salient.
inline constexpr float kSharpCosine = 0.85F;

}  // namespace lastseen::known
