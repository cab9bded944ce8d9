#pragma once

#include <map>
#include <string>
#include <string_view>

namespace lastseen {

/// The text of each file in console/, by its path there. The build writes the definition.
const std::map<std::string, std::string_view>& console_files();

}  // namespace lastseen
