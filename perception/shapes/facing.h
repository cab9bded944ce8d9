#pragma once

#include <functional>

#include "core/mesh.h"

namespace lastseen::shaping {

/// The meshes, each centred, scaled to a diagonal of 1 and turned about z to face as the others do. `step` is called
/// once for each.
std::vector<Mesh> facing_alike(const std::vector<Mesh>& meshes, const std::function<void()>& step);

/// The logarithms of length and width over height.
inline Eigen::Vector2f proportions_of(const Point& size) { return (size.head<2>() / size.z()).array().log(); }

}  // namespace lastseen::shaping
