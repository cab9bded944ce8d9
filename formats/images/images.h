#pragma once

#include <string>
#include <string_view>

#include "core/geometry.h"
#include "core/image.h"

namespace lastseen {

// The decoders expect bytes whose header has been checked. `name` is for their errors.

/// 0, 65535, NaN, infinities and negative values become "no reading".
DepthImage decode_depth(std::string_view bytes, double units_per_meter, std::string_view name);

/// Grey becomes RGB. A JPEG comes back at a fraction of its size, which is faster, if that keeps `min_width` columns.
ColorImage decode_color(std::string_view bytes, std::string_view name, int min_width = 1 << 30);

GreyImage decode_grey(std::string_view bytes, std::string_view name);
/// Empty for an image without one.
GreyImage decode_alpha(std::string_view bytes, std::string_view name);

/// Smoothly, to another size.
ColorImage resized(const ColorImage& image, int width, int height);
void draw_line(ColorImage& image, const Vec2& from, const Vec2& to, Rgb color, int thickness = 1);

/// Black ASCII text on a ground of that colour, from its top left corner, kept inside the image.
void draw_label(ColorImage& image, const std::string& text, int left, int top, Rgb color);

/// A 16-bit PNG in millimetres.
std::string encode_depth(const DepthImage& depth);
std::string encode_jpeg(const ColorImage& image);
std::string encode_png(const ColorImage& image);

}  // namespace lastseen
