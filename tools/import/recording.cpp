#include "tools/import/recording.h"

#include <strings.h>

#include <algorithm>
#include <cstring>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

bool has_ending(const fs::path& path, std::string_view ending) {
  const std::string name = path.filename().string();
  return !name.starts_with('.') && name.size() > ending.size() &&
         strcasecmp(name.c_str() + name.size() - ending.size(), std::string(ending).c_str()) == 0;
}

/// With numbers in their own order, so that 10 comes after 9.
std::vector<fs::path> files_ending(const fs::path& folder, std::string_view ending) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::directory_iterator(folder)) {
    if (has_ending(entry.path(), ending)) files.push_back(entry.path());
  }
  std::ranges::sort(files, [](const fs::path& a, const fs::path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

std::vector<Recording> open_clouds(const std::vector<fs::path>& files, const RecordingOptions& options) {
  if (options.intrinsics || options.depth_units_per_meter > 0 || options.color_focal > 0) {
    fail(Fault::kInvalid, "--camera, --depth-units and --color-focal are not for PCD files, whose points say all that");
  }
  return open_pcd_files(files);
}

}  // namespace

std::vector<Recording> open_recordings(const fs::path& path, const RecordingOptions& options) {
  if (!fs::exists(path)) fail(Fault::kInvalid, "there is no file or folder {}", quote(path.string()));
  if (!fs::is_directory(path)) {
    if (has_ending(path, ".pcd")) return open_clouds({path}, options);
  } else if (fs::exists(path / "sweep.json")) {
    fail(Fault::kInvalid, "{} is in lastseen's own format; send it with `lastseen upload`", quote(path.string()));
  } else if (const auto depths = files_ending(path, ".depth.png"); !depths.empty()) {
    return {open_seven_scenes(path, depths, options)};
  } else if (const auto clouds = files_ending(path, ".pcd"); !clouds.empty()) {
    return open_clouds(clouds, options);
  }
  fail(Fault::kInvalid,
       "{} is not a recording that import knows: a .pcd file, a folder of them, or a folder of "
       "frame-NNNNNN.depth.png and .pose.txt files as in 7-Scenes",
       quote(path.string()));
}

}  // namespace lastseen
