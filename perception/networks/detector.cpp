#include "perception/networks/detector.h"

#include <algorithm>

namespace lastseen {

namespace {

// Shares of the union. Cars in a row overlap by a half and more, so the bounds are high.
constexpr double kSameLabelOverlap = 0.7;
constexpr double kOtherLabelOverlap = 0.85;

bool repeats(const Rectangle& a, const Rectangle& b) {
  return overlap_of(a, b) > (a.label == b.label ? kSameLabelOverlap : kOtherLabelOverlap);
}

}  // namespace

double overlap_of(const Rectangle& a, const Rectangle& b) {
  const Eigen::AlignedBox2d first(Vec2(a.left, a.top), Vec2(a.right, a.bottom));
  const Eigen::AlignedBox2d second(Vec2(b.left, b.top), Vec2(b.right, b.bottom));
  const double shared = first.intersects(second) ? first.intersection(second).volume() : 0;
  return shared > 0 ? shared / (first.volume() + second.volume() - shared) : 0;
}

Rectangle rectangle_of(std::string label, double score, const Eigen::RowVector4f& box, const ColorImage& picture) {
  const Eigen::Array4d shares = box.transpose().cast<double>();
  const Eigen::Array2d size(picture.width, picture.height);
  const auto corner = [&](double side) -> Eigen::Array2d {
    return ((shares.head<2>() + side * shares.tail<2>()) * size - 0.5).max(0).min(size - 1);
  };
  return {std::move(label), score, corner(-0.5).x(), corner(-0.5).y(), corner(0.5).x(), corner(0.5).y()};
}

std::vector<Rectangle> without_duplicates(std::vector<Rectangle> rectangles) {
  std::ranges::stable_sort(rectangles, std::greater(), &Rectangle::score);
  std::vector<Rectangle> kept;
  for (Rectangle& rectangle : rectangles) {
    if (std::ranges::none_of(kept, [&](const Rectangle& surer) { return repeats(surer, rectangle); }))
      kept.push_back(std::move(rectangle));
  }
  return kept;
}

}  // namespace lastseen
