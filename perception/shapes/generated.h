#pragma once

#include "core/mesh.h"

namespace lastseen {

// Random things of ordinary sizes, in metres, which stand on z = 0. Their parts overlap.

Mesh generate_chair(Random& random);
Mesh generate_table(Random& random);
Mesh generate_mug(Random& random);
Mesh generate_bottle(Random& random);
Mesh generate_box(Random& random);
Mesh generate_car(Random& random);

/// Shapes for one of `built_in_labels`.
std::vector<Mesh> generate_shapes(std::string_view label, int count, Random& random);

}  // namespace lastseen
