#pragma once

#include <string_view>

#include "core/mesh.h"
#include "formats/limits.h"

namespace lastseen {

/// Reads OBJ, PLY, STL or OFF, known by its bytes, in the file's own units. Polygons become triangles, equal vertices
/// become one, and what has no area is left out. `name` is for errors.
Mesh read_mesh(std::string_view bytes, std::string_view name, const Limits& limits = {});

/// Throws for a mesh that is plainly not in metres, with the likely unit and `remedy`.
void check_mesh_scale(const Mesh& mesh, std::string_view name, std::string_view remedy);

}  // namespace lastseen
