#include "perception/networks/detector.h"

#include <algorithm>

namespace lastseen {

namespace {

// Shares of the union. Cars in a row overlap by a half and more, so the bounds are high.
constexpr double kSameLabelOverlap = 0.7;
constexpr double kOtherLabelOverlap = 0.85;

bool repeats(const Rectangle& a, const Rectangle& b) {
  const Eigen::AlignedBox2d first(Vec2(a.left, a.top), Vec2(a.right, a.bottom));
  const Eigen::AlignedBox2d second(Vec2(b.left, b.top), Vec2(b.right, b.bottom));
  const double shared = first.intersects(second) ? first.intersection(second).volume() : 0;
  return shared >
         (a.label == b.label ? kSameLabelOverlap : kOtherLabelOverlap) * (first.volume() + second.volume() - shared);
}

}  // namespace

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
