#include "perception/appearance/cutouts.h"

#include <opencv2/imgproc.hpp>

namespace lastseen {

namespace {

/// OpenCV has no matrix of constants.
template <class Pixel>
cv::Mat as_matrix(const Image<Pixel>& image) {
  return {image.height, image.width, CV_8UC(static_cast<int>(sizeof(Pixel))), const_cast<Pixel*>(image.pixels.data())};
}

void scale_into(const cv::Mat& source, cv::Mat target) {
  cv::resize(source, target, target.size(), 0, 0, target.cols < source.cols ? cv::INTER_AREA : cv::INTER_LINEAR);
}

cv::Size fitted(int width, int height, double side) {
  const double scale = side / std::max(width, height);
  return {std::max(1, static_cast<int>(scale * width)), std::max(1, static_cast<int>(scale * height))};
}

/// 1 for the largest piece of foreground.
cv::Mat foreground_of(const ColorImage& photo) {
  constexpr int kSide = 128;
  cv::Mat small(fitted(photo.width, photo.height, kSide), CV_8UC3);
  if (std::min(small.rows, small.cols) < 16) return {small.size(), CV_8U, cv::Scalar(1)};
  scale_into(as_matrix(photo), small);
  cv::Mat classes;
  cv::Mat background_model;
  cv::Mat foreground_model;
  cv::setRNGSeed(1);
  cv::grabCut(small, classes, {2, 2, small.cols - 4, small.rows - 4}, background_model, foreground_model, 3,
              cv::GC_INIT_WITH_RECT);
  std::vector<std::vector<cv::Point>> outlines;
  cv::findContours(classes & 1, outlines, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
  const auto largest =
      std::ranges::max_element(outlines, {}, [](const auto& outline) { return cv::contourArea(outline); });
  const bool found = largest != outlines.end() && cv::contourArea(*largest) > 0.01 * static_cast<double>(small.total());
  cv::Mat mask(small.size(), CV_8U, cv::Scalar(found ? 0 : 1));
  if (found) cv::drawContours(mask, outlines, static_cast<int>(largest - outlines.begin()), 1, cv::FILLED);
  return mask;
}

}  // namespace

ColorImage stretched(const ColorImage& picture, int width, int height) {
  ColorImage result(width, height);
  scale_into(as_matrix(picture), as_matrix(result));
  return result;
}

ColorImage framed(const Cutout& cutout, int side) {
  constexpr double kMargin = 1.15;
  ColorImage square(side, side, Cutout::kGrey);
  const cv::Size size = fitted(cutout.color.width, cutout.color.height, side / kMargin);
  scale_into(as_matrix(cutout.color),
             as_matrix(square)(cv::Rect({(side - size.width) / 2, (side - size.height) / 2}, size)));
  return square;
}

Cutout subject_of(const ColorImage& photo) {
  constexpr int kLongestSide = 640;
  const cv::Size size = fitted(photo.width, photo.height, std::min(kLongestSide, std::max(photo.width, photo.height)));
  cv::Mat color(size, CV_8UC3);
  cv::Mat mask(size, CV_8U);
  scale_into(as_matrix(photo), color);
  cv::resize(foreground_of(photo), mask, size, 0, 0, cv::INTER_NEAREST);
  if (cv::countNonZero(mask) == 0) mask = 1;
  const cv::Rect box = cv::boundingRect(mask);
  Cutout cutout{{box.width, box.height, Cutout::kGrey}, {box.width, box.height}};
  mask(box).copyTo(as_matrix(cutout.mask));
  color(box).copyTo(as_matrix(cutout.color), mask(box));
  return cutout;
}

Eigen::VectorXf soft_histogram(const Cutout& cutout) {
  const Eigen::Array3f bins(7, 7, 3);
  Eigen::VectorXf histogram = Eigen::VectorXf::Zero(static_cast<int>(bins.prod()));
  const int stride = 1 + cutout.color.size() / 4000;
  for (int pixel = 0; pixel < cutout.color.size(); pixel += stride) {
    if (cutout.mask[pixel] == 0) continue;
    const Rgb& color = cutout.color[pixel];
    const Eigen::Array3f light = (Eigen::Array3f(color[0], color[1], color[2]) + 8).log();
    const Eigen::Array3f opponent((light[0] - light[1]) / 0.7F, ((light[0] + light[1]) / 2 - light[2]) / 0.7F,
                                  (light.mean() - std::log(90.0F)) / 0.8F);
    const Eigen::Array3f place = (opponent.tanh() * 0.4999F + 0.5F) * (bins - 1);
    const Eigen::Array3f low = place.floor();
    for (int corner = 0; corner < 8; ++corner) {
      const Eigen::Array3f bin = low + Eigen::Array3i(corner % 2, corner / 2 % 2, corner / 4).cast<float>();
      histogram[static_cast<int>((bin[0] * bins[1] + bin[1]) * bins[2] + bin[2])] += (1 - (place - bin).abs()).prod();
    }
  }
  return histogram.cwiseSqrt().normalized();
}

}  // namespace lastseen
