#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace lastseen {

/// Pixels in rows from the top, without padding.
template <class Pixel>
struct Image {
  int width = 0;
  int height = 0;
  std::vector<Pixel> pixels;

  Image() = default;
  Image(int columns, int rows, const Pixel& fill = {})
      : width(columns), height(rows), pixels(static_cast<std::size_t>(columns) * rows, fill) {}

  bool empty() const { return pixels.empty(); }
  int size() const { return width * height; }
  Pixel& operator[](int index) { return pixels[index]; }
  const Pixel& operator[](int index) const { return pixels[index]; }
  Pixel& operator()(int u, int v) { return pixels[static_cast<std::size_t>(v) * width + u]; }
  const Pixel& operator()(int u, int v) const { return pixels[static_cast<std::size_t>(v) * width + u]; }
};

using Rgb = std::array<std::uint8_t, 3>;
using ColorImage = Image<Rgb>;
using GreyImage = Image<std::uint8_t>;
/// Metres along the optical axis; 0 is no reading.
using DepthImage = Image<float>;

/// Networks take each channel of a pixel, as a share of 255, less the first and divided by the second.
inline constexpr std::array kImagenetMean{0.485F, 0.456F, 0.406F};
inline constexpr std::array kImagenetDeviation{0.229F, 0.224F, 0.225F};

}  // namespace lastseen
