#include "formats/images/fast_png.h"

#include <libdeflate.h>

#include <cstdlib>
#include <memory>
#include <string>

#include "formats/images/image_header.h"

namespace lastseen {
namespace {

using Byte = std::uint8_t;

std::size_t big_endian_at(std::string_view bytes, std::size_t offset) {
  std::size_t value = 0;
  for (const char byte : bytes.substr(offset, 4)) value = value << 8U | static_cast<Byte>(byte);
  return value;
}

/// The content of the IDAT chunks. It has a checksum of its own, so theirs are not checked.
std::string compressed_data(std::string_view bytes) {
  std::string data;
  data.reserve(bytes.size());
  for (std::size_t at = 8; at + 12 <= bytes.size(); at += 12 + big_endian_at(bytes, at)) {
    if (bytes.substr(at + 4, 4) == "IDAT") data += bytes.substr(at + 8, big_endian_at(bytes, at));
  }
  return data;
}

int paeth(int left, int above, int corner) {
  const int to_left = std::abs(above - corner);
  const int to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  const int other = to_above <= to_corner ? above : corner;
  return to_left <= std::min(to_above, to_corner) ? left : other;
}

/// Adds to each byte what `predict` makes of the same byte of the pixels to the left, above, and above left.
void unfilter(Byte* row, const Byte* above, std::size_t count, const auto& predict) {
  std::array<int, 2> left{};
  std::array<int, 2> corner{};
  for (std::size_t i = 0; i < count; i += 2) {
    for (std::size_t part = 0; part < 2; ++part) {
      const int up = above[i + part];
      left[part] = row[i + part] = static_cast<Byte>(row[i + part] + predict(left[part], up, corner[part]));
      corner[part] = up;
    }
  }
}

}  // namespace

std::optional<Image<std::uint16_t>> decode_plain_png16(std::string_view bytes) {
  constexpr std::size_t kInterlaceByte = 28;
  const auto header = read_image_header(bytes);
  if (!header || header->format != ImageFormat::kPng || !header->is_depth() || bytes[kInterlaceByte] != 0)
    return std::nullopt;
  const std::size_t count = 2 * header->width;
  const std::size_t size = (count + 1) * header->height;
  const std::string data = compressed_data(bytes);
  if (size / 1100 > data.size()) return std::nullopt;  // Deflate cannot shrink anything by more than 1032 times.

  const auto rows = std::make_unique_for_overwrite<Byte[]>(size);
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater || libdeflate_zlib_decompress(inflater.get(), data.data(), data.size(), rows.get(), size, nullptr) !=
                       LIBDEFLATE_SUCCESS)
    return std::nullopt;

  Image<std::uint16_t> image(static_cast<int>(header->width), static_cast<int>(header->height));
  const std::vector<Byte> zeros(count);
  const Byte* above = zeros.data();
  for (int v = 0; v < image.height; ++v) {
    Byte* row = &rows[v * (count + 1) + 1];
    const Byte filter = row[-1];
    if (filter > 4) return std::nullopt;
    if (filter == 1) unfilter(row, above, count, [](int left, int, int) { return left; });
    if (filter == 2) unfilter(row, above, count, [](int, int up, int) { return up; });
    if (filter == 3) unfilter(row, above, count, [](int left, int up, int) { return (left + up) / 2; });
    if (filter == 4) unfilter(row, above, count, [](int left, int up, int corner) { return paeth(left, up, corner); });
    std::uint16_t* out = &image(0, v);
    for (std::size_t u = 0; u < count / 2; ++u) out[u] = static_cast<std::uint16_t>(row[2 * u] << 8U | row[2 * u + 1]);
    above = row;
  }
  return image;
}

}  // namespace lastseen
