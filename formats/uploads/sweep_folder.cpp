#include "formats/uploads/sweep_folder.h"

#include <set>

#include "formats/bytes/archive.h"
#include "formats/uploads/manifest.h"

namespace lastseen {

File sweep_body(const fs::path& path, const fs::path& scratch) {
  if (!fs::is_directory(path) && path.extension() != ".json") return File::open(path);
  const fs::path manifest_path = fs::is_directory(path) ? path / "sweep.json" : path;
  const std::string text = read_text_file(manifest_path, kGenerousLimits.json_bytes);
  const Json document = parse_json(text, manifest_path.filename().string(), kGenerousLimits);
  File body = File::temporary(scratch);
  if (!document.contains("frames")) {
    body.append(text);
    return body;
  }
  std::set<std::string> names;
  for (const Frame& frame : read_image_manifest(document, kGenerousLimits).frames)
    names.insert({frame.depth.name, frame.color.name});
  names.erase("");
  TarWriter tar(body);
  tar.add("sweep.json", text);
  for (const std::string& name : names) tar.add(name, read_file(manifest_path.parent_path() / name));
  tar.finish();
  return body;
}

}  // namespace lastseen
