#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lastseen {

enum class ImageFormat { kPng, kJpeg, kTiff };

/// What a file says of itself. It is checked before any decoder is trusted with the file.
struct ImageHeader {
  ImageFormat format = ImageFormat::kPng;
  std::int64_t width = 0;
  std::int64_t height = 0;
  int channels = 1;
  int bits = 8;
  bool floating = false;

  bool is_depth() const;
  /// Such as "a PNG with 3 channels of 8 bits".
  std::string describe() const;
};

/// Nothing unless the bytes begin a PNG, JPEG or TIFF image.
std::optional<ImageHeader> read_image_header(std::string_view bytes);
/// Throws, with `name` as it is given, for anything else and for an image that is too large.
ImageHeader checked_header(std::string_view bytes, std::string_view name, std::int64_t max_pixels);

}  // namespace lastseen
