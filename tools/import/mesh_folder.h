#pragma once

#include <string>

#include "core/file.h"
#include "core/mesh.h"

namespace lastseen {

struct MeshFolder {
  struct Skipped {
    std::string file;
    std::string reason;
  };
  std::vector<Mesh> meshes;  ///< With z up, in the order of their paths.
  std::vector<Skipped> skipped;
};

/// The meshes in a folder and below it that a prior can be trained on. `up` is their files' axis, "y" or "z".
MeshFolder read_mesh_folder(const fs::path& folder, std::string_view up);

/// Its last name, even when it is given as "." or ends in a slash.
std::string label_of_folder(const fs::path& folder);

}  // namespace lastseen
