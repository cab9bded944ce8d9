#pragma once

#include <optional>
#include <string_view>

#include "core/image.h"

namespace lastseen {

/// Decodes the common kind of depth image, a 16-bit grey PNG without interlacing, with libdeflate. Inflating is most
/// of the work, and libpng's zlib is much slower at it. Nothing for any other kind, or for a damaged file.
std::optional<Image<std::uint16_t>> decode_plain_png16(std::string_view bytes);

}  // namespace lastseen
