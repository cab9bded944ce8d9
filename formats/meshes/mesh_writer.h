#pragma once

#include <string>

#include "core/shape.h"

namespace lastseen {

/// Binary PLY, with z up. Each vertex has a colour and the property `seen`.
std::string write_ply(const Shape& shape);

/// Binary glTF, whose node turns z up into that format's y up. What was seen and what was guessed are two primitives,
/// with materials of those names.
std::string write_glb(const Shape& shape);

}  // namespace lastseen
