#include "tools/import/mesh_folder.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/meshes/mesh_reader.h"
#include "perception/shapes/prior.h"

namespace lastseen {
namespace {

std::vector<fs::path> visible_files_under(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    std::error_code broken_link;
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory(broken_link)) {
      paths.push_back(entry->path());
    }
  }
  if (error) fail(Fault::kSystem, "cannot list {}: {}", printable(folder.string()), error.message());
  std::ranges::sort(paths);
  return paths;
}

Mesh read_training_mesh(const fs::path& path) {
  constexpr std::array<std::string_view, 4> kExtensions{".obj", ".off", ".ply", ".stl"};
  std::error_code absent;
  if (std::ranges::count(kExtensions, lowered(path.extension().string())) == 0 || !fs::is_regular_file(path, absent))
    fail(Fault::kInvalid, "it is no OBJ, OFF, PLY or STL file");
  Mesh mesh = read_mesh(read_file(path), path.filename().string());
  if (!can_train_on(mesh)) fail(Fault::kInvalid, "it is flat, or has next to no area");
  return mesh;
}

}  // namespace

MeshFolder read_mesh_folder(const fs::path& folder, std::string_view up) {
  if (!fs::is_directory(folder)) fail(Fault::kNotFound, "{} is not a folder", printable(folder.string()));
  MeshFolder found;
  for (const fs::path& path : visible_files_under(folder)) {
    try {
      if (std::ssize(found.meshes) == kMostTrainingMeshes)
        fail(Fault::kTooLarge, "only the first {} meshes are used", kMostTrainingMeshes);
      found.meshes.push_back(read_training_mesh(path));
      if (up == "y")
        for (Point& vertex : found.meshes.back().vertices) vertex = Point(vertex.x(), -vertex.z(), vertex.y());
    } catch (const Error& error) {
      found.skipped.push_back({printable(path.lexically_relative(folder).string()), error.what()});
    }
  }
  return found;
}

std::string label_of_folder(const fs::path& folder) {
  const fs::path path = fs::absolute(folder).lexically_normal();
  return path.has_filename() ? path.filename() : path.parent_path().filename();
}

}  // namespace lastseen
