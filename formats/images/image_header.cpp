#include "formats/images/image_header.h"

#include <fmt/format.h>

#include <array>

#include "core/error.h"

namespace lastseen {
namespace {

/// Reads whole numbers; those past the end read as zero, which no valid header has for a size.
struct Bytes {
  std::string_view data;
  bool big_endian = true;

  std::uint32_t at(std::size_t offset, std::size_t count) const {
    if (offset + count > data.size()) return 0;
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < count; ++i) {
      value = value << 8U | static_cast<unsigned char>(data[offset + (big_endian ? i : count - 1 - i)]);
    }
    return value;
  }
};

ImageHeader png_header(const Bytes& bytes) {
  if (bytes.data.size() < 33 || bytes.data.substr(12, 4) != "IHDR") return {};
  constexpr std::array kChannelsOfColorType{1, 0, 3, 3, 2, 0, 4};
  const std::uint32_t type = bytes.at(25, 1);
  return {ImageFormat::kPng, bytes.at(16, 4), bytes.at(20, 4),
          type < kChannelsOfColorType.size() ? kChannelsOfColorType[type] : 0, static_cast<int>(bytes.at(24, 1))};
}

ImageHeader jpeg_header(const Bytes& bytes) {
  for (std::size_t at = 2; bytes.at(at, 1) == 0xFF;) {
    const std::uint32_t marker = bytes.at(at + 1, 1);
    const bool starts_frame = marker >= 0xC0 && marker <= 0xCF && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
    if (starts_frame) {
      return {ImageFormat::kJpeg, bytes.at(at + 7, 2), bytes.at(at + 5, 2), static_cast<int>(bytes.at(at + 9, 1)),
              static_cast<int>(bytes.at(at + 4, 1))};
    }
    at += marker == 0xFF ? 1 : 2 + bytes.at(at + 2, 2);
  }
  return {};
}

ImageHeader tiff_header(const Bytes& bytes) {
  enum Tag { kWidth = 256, kHeight = 257, kBitsPerSample = 258, kSamplesPerPixel = 277, kSampleFormat = 339 };
  constexpr std::uint32_t kShort = 3;
  constexpr std::uint32_t kFloatingPoint = 3;
  ImageHeader header{.format = ImageFormat::kTiff};
  const std::size_t directory = bytes.at(4, 4);
  // Backwards, because a decoder heeds the first of two entries with one tag.
  for (std::size_t i = bytes.at(directory, 2); i-- > 0;) {
    const std::size_t entry = directory + 2 + 12 * i;
    const std::size_t size = bytes.at(entry + 2, 2) == kShort ? 2 : 4;
    const bool held_inline = size * bytes.at(entry + 4, 4) <= 4;
    const std::uint32_t value = bytes.at(held_inline ? entry + 8 : bytes.at(entry + 8, 4), size);
    const std::uint32_t tag = bytes.at(entry, 2);
    if (tag == kWidth) header.width = value;
    if (tag == kHeight) header.height = value;
    if (tag == kBitsPerSample) header.bits = static_cast<int>(value);
    if (tag == kSamplesPerPixel) header.channels = static_cast<int>(value);
    if (tag == kSampleFormat) header.floating = value == kFloatingPoint;
  }
  return header;
}

}  // namespace

bool ImageHeader::is_depth() const {
  return channels == 1 && (format == ImageFormat::kPng ? bits == 16 : floating && bits == 32);
}

std::string ImageHeader::describe() const {
  constexpr std::array kNames{"PNG", "JPEG", "TIFF"};
  return fmt::format("a {} with {} channel{} of {}-bit {}", kNames[static_cast<int>(format)], channels,
                     channels == 1 ? "" : "s", bits, floating ? "floats" : "integers");
}

std::optional<ImageHeader> read_image_header(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  ImageHeader header;
  if (bytes.starts_with("\x89PNG\r\n\x1A\n")) header = png_header({bytes});
  if (bytes.starts_with("\xFF\xD8")) header = jpeg_header({bytes});
  if (bytes.starts_with("II*\0"sv)) header = tiff_header({bytes, false});
  if (bytes.starts_with("MM\0*"sv)) header = tiff_header({bytes, true});
  if (header.width == 0 || header.height == 0 || header.channels <= 0) return std::nullopt;
  return header;
}

ImageHeader checked_header(std::string_view bytes, std::string_view name, std::int64_t max_pixels) {
  const auto header = read_image_header(bytes);
  if (!header) fail(Fault::kInvalid, "{} is not a PNG, JPEG or TIFF image", name);
  if (header->width > max_pixels / header->height) {
    fail(Fault::kTooLarge, "{} is {}x{}, and the limit is {} pixels (limits.image_pixels)", name, header->width,
         header->height, max_pixels);
  }
  return *header;
}

}  // namespace lastseen
