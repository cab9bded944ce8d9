#pragma once

#include <string>
#include <string_view>

#include "core/file.h"

namespace lastseen {

/// Quick, and only for noticing damage.
std::uint64_t checksum_of(std::string_view bytes);

/// SHA-256, in lower-case hexadecimal.
std::string sha256_of(std::string_view bytes);
std::string sha256_of(const File& file);

/// HMAC-SHA256, as bytes.
std::string hmac_of(std::string_view key, std::string_view bytes);
/// From the system's source for keys.
std::string secret_bytes(std::size_t count);
std::string base64_of(std::string_view bytes);

}  // namespace lastseen
