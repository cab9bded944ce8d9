#include "tools/import/text/folders.h"

#include <algorithm>
#include <cstring>

#include "core/text.h"

namespace lastseen {

bool has_ending(const fs::path& path, std::initializer_list<std::string_view> endings) {
  const std::string name = lowered(path.filename().string());
  return !name.starts_with('.') &&
         std::ranges::any_of(endings, [&](std::string_view ending) { return name.ends_with(ending); });
}

std::vector<fs::path> visible_entries(const fs::path& folder) {
  std::vector<fs::path> entries;
  if (fs::is_directory(folder)) entries.assign(fs::directory_iterator(folder), {});
  std::erase_if(entries, [](const fs::path& path) { return !has_ending(path, {""}) || path.filename() == "__MACOSX"; });
  std::ranges::sort(entries, [](const fs::path& a, const fs::path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return entries;
}

std::vector<fs::path> files_ending(const fs::path& folder, std::initializer_list<std::string_view> endings) {
  std::vector<fs::path> files = visible_entries(folder);
  std::erase_if(files, [&](const fs::path& path) { return !has_ending(path, endings); });
  return files;
}

}  // namespace lastseen
