#pragma once

#include <initializer_list>
#include <vector>

#include "core/file.h"

namespace lastseen {

/// In any case. A hidden file has none.
bool has_ending(const fs::path& path, std::initializer_list<std::string_view> endings);
/// Without the hidden ones. Numbers are in their own order, so that 10 comes after 9.
std::vector<fs::path> visible_entries(const fs::path& folder);
/// Those of them with any of the endings.
std::vector<fs::path> files_ending(const fs::path& folder, std::initializer_list<std::string_view> endings);

}  // namespace lastseen
