#pragma once

#include <string>
#include <string_view>

#include "core/file.h"

namespace lastseen {

/// SHA-256, in lower-case hexadecimal.
std::string sha256_of(std::string_view bytes);
std::string sha256_of(const File& file);

}  // namespace lastseen
