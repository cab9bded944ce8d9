#include "formats/images/images.h"

#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/fast_png.h"
#include "formats/images/image_header.h"

namespace lastseen {
namespace {

cv::Mat decode(std::string_view bytes, int flags, std::string_view name) {
  cv::Mat image;
  try {
    image = cv::imdecode(cv::_InputArray(bytes.data(), static_cast<int>(bytes.size())), flags);
  } catch (const cv::Exception& error) {
    if (error.code == cv::Error::StsNoMem) throw std::bad_alloc();
    image.release();
  }
  if (image.empty()) fail(Fault::kInvalid, "{} cannot be decoded: it is cut off or damaged", quote(name));
  return image;
}

std::string encode(const cv::Mat& image, const std::string& extension, const std::vector<int>& parameters) {
  std::vector<unsigned char> bytes;
  cv::imencode(extension, image, bytes, parameters);
  return {bytes.begin(), bytes.end()};
}

cv::Mat to_bgr(const ColorImage& image) {
  cv::Mat bgr(image.height, image.width, CV_8UC3);
  auto* pixels = bgr.ptr<cv::Vec3b>();
  for (int i = 0; i < image.size(); ++i) pixels[i] = {image[i][2], image[i][1], image[i][0]};
  return bgr;
}

}  // namespace

DepthImage decode_depth(std::string_view bytes, double units_per_meter, std::string_view name) {
  auto plain = decode_plain_png16(bytes);
  const cv::Mat image = plain ? cv::Mat(plain->height, plain->width, CV_16UC1, plain->pixels.data())
                              : decode(bytes, cv::IMREAD_UNCHANGED, name);
  DepthImage depth(image.cols, image.rows);
  const auto scale = static_cast<float>(1 / units_per_meter);
  const auto convert = [&, count = depth.size(), out = depth.pixels.data()](const auto* values) {
    for (int i = 0; i < count; ++i) {
      const auto value = static_cast<float>(values[i]);
      out[i] = value > 0 && value < 65535 ? value * scale : 0;
    }
  };
  if (image.type() == CV_16UC1) {
    convert(image.ptr<std::uint16_t>());
  } else if (image.type() == CV_32FC1) {
    convert(image.ptr<float>());
  } else {
    fail(Fault::kInvalid, "{} must have one channel of 16-bit integers or 32-bit floats", quote(name));
  }
  return depth;
}

ColorImage decode_color(std::string_view bytes, std::string_view name, int min_width) {
  int flags = cv::IMREAD_COLOR;
  if (const auto header = read_image_header(bytes); header && header->format == ImageFormat::kJpeg) {
    if (header->width / 2 >= min_width) flags = cv::IMREAD_REDUCED_COLOR_2;
    if (header->width / 4 >= min_width) flags = cv::IMREAD_REDUCED_COLOR_4;
  }
  const cv::Mat bgr = decode(bytes, flags | cv::IMREAD_IGNORE_ORIENTATION, name);
  ColorImage image(bgr.cols, bgr.rows);
  const auto* pixels = bgr.ptr<cv::Vec3b>();
  for (int i = 0; i < image.size(); ++i) image[i] = {pixels[i][2], pixels[i][1], pixels[i][0]};
  return image;
}

GreyImage decode_grey(std::string_view bytes, std::string_view name) {
  const cv::Mat grey = decode(bytes, cv::IMREAD_GRAYSCALE | cv::IMREAD_IGNORE_ORIENTATION, name);
  GreyImage image(grey.cols, grey.rows);
  std::copy_n(grey.data, image.size(), image.pixels.begin());
  return image;
}

GreyImage decode_alpha(std::string_view bytes, std::string_view name) {
  const cv::Mat all = decode(bytes, cv::IMREAD_UNCHANGED, name);
  if (all.channels() != 4) return {};
  cv::Mat channel;
  cv::extractChannel(all, channel, 3);
  GreyImage alpha(all.cols, all.rows);
  channel.convertTo(cv::Mat(all.rows, all.cols, CV_8U, alpha.pixels.data()), CV_8U,
                    all.depth() == CV_16U ? 1 / 257.0 : 1);
  return alpha;
}

void draw_line(ColorImage& image, const Vec2& from, const Vec2& to, Rgb color, int thickness) {
  constexpr int kFractionBits = 4;
  const auto fixed = [](const Vec2& point) {
    const Vec2 scaled = point.cwiseMax(-1e6).cwiseMin(1e6) * (1 << kFractionBits);
    return cv::Point(static_cast<int>(scaled.x()), static_cast<int>(scaled.y()));
  };
  if (!from.allFinite() || !to.allFinite()) return;
  cv::Mat canvas(image.height, image.width, CV_8UC3, image.pixels.data());
  cv::line(canvas, fixed(from), fixed(to), cv::Scalar(color[0], color[1], color[2]), thickness, cv::LINE_AA,
           kFractionBits);
}

ColorImage resized(const ColorImage& image, int width, int height) {
  ColorImage source = image;
  ColorImage result(width, height);
  cv::Mat target(height, width, CV_8UC3, result.pixels.data());
  cv::resize(cv::Mat(image.height, image.width, CV_8UC3, source.pixels.data()), target, target.size(), 0, 0,
             cv::INTER_AREA);
  return result;
}

void draw_label(ColorImage& image, const std::string& text, int left, int top, Rgb color) {
  constexpr double kScale = 0.5;
  cv::Mat canvas(image.height, image.width, CV_8UC3, image.pixels.data());
  const cv::Size size = cv::getTextSize(text, cv::FONT_HERSHEY_SIMPLEX, kScale, 1, nullptr) + cv::Size(6, 8);
  const cv::Point corner(std::max(0, std::min(left, image.width - size.width)),
                         std::max(0, std::min(top, image.height - size.height)));
  cv::rectangle(canvas, {corner, size}, cv::Scalar(color[0], color[1], color[2]), cv::FILLED);
  cv::putText(canvas, text, corner + cv::Point(3, size.height - 5), cv::FONT_HERSHEY_SIMPLEX, kScale,
              cv::Scalar(0, 0, 0), 1, cv::LINE_AA);
}

std::string encode_depth(const DepthImage& depth) {
  cv::Mat image(depth.height, depth.width, CV_16UC1);
  auto* pixels = image.ptr<std::uint16_t>();
  for (int i = 0; i < depth.size(); ++i) {
    pixels[i] = depth[i] > 0 && depth[i] < 65.5F ? static_cast<std::uint16_t>(std::lround(depth[i] * 1000)) : 0;
  }
  return encode(image, ".png", {});
}

std::string encode_jpeg(const ColorImage& image) {
  return encode(to_bgr(image), ".jpg", {cv::IMWRITE_JPEG_QUALITY, 92});
}

std::string encode_png(const ColorImage& image) { return encode(to_bgr(image), ".png", {}); }

}  // namespace lastseen
