#pragma once

#include "core/file.h"
#include "core/weights.h"

namespace lastseen {

/// The 32-bit float tensors of a safetensors file. They are mapped, so that only those in use take memory.
Weights map_safetensors(const fs::path& path);

}  // namespace lastseen
