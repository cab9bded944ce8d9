#include "change_detection/survey/cutting.h"

#include <algorithm>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr std::size_t kLeastCutPixels = 10;

/// Unlike a person's, a detector's box is tight. So the thing spans it, and is about as deep as it is wide.
class BoxCutter {
 public:
  BoxCutter(const View& view, const Eigen::AlignedBox2i& part) : view_(view), part_(part) {}

  std::vector<int> run(bool has_top) {
    std::vector<int> pixels = readings(part_, true);
    if (pixels.size() < kLeastCutPixels) return {};
    const float depth = view_.depth(fullest_slab(pixels).front());
    const float thickness_m = 0.004F + 1.5F * view_.key().noise.at(depth);
    const Eigen::Vector2i margin = (part_.sizes() * 3 / 10).array() + 6;
    std::vector<Point> ring;
    for (const int pixel : evenly(readings({part_.min() - margin, part_.max() + margin}, false), 800))
      ring.push_back(view_.point(pixel));
    std::optional<Plane> support;
    for (Plane plane : find_planes(ring, thickness_m, 3, std::max(12, static_cast<int>(ring.size()) / 7))) {
      if (plane.signedDistance(view_.eye()) < 0) plane.coeffs() *= -1;
      const std::size_t before = pixels.size();
      pixels = without(plane, 1.5F * thickness_m, std::move(pixels), has_top);
      if (plane.normal().z() > 0.9F && pixels.size() < before) support = plane;
    }
    pixels = fullest_slab(std::move(pixels));
    if (support) {
      const Point middle = view_.point(pixels[pixels.size() / 2]);
      const auto beside = std::ranges::count_if(ring, [&](const Point& point) {
        return support->signedDistance(point) > 2 * thickness_m && (point - middle).norm() < side_at(depth);
      });
      stands_free_ = 8 * beside < std::ssize(ring) && support->signedDistance(middle) < side_at(depth);
    }
    return pixels;
  }

  /// Once it has run.
  bool stands_free() const { return stands_free_; }

  /// The longer side of the box at some depth.
  float side_at(float depth) const {
    return static_cast<float>(part_.sizes().maxCoeff() + 1) * depth / view_.camera().fx;
  }

 private:
  Eigen::Vector2i place_of(int pixel) const { return {pixel % view_.camera().width, pixel / view_.camera().width}; }

  std::vector<int> readings(const Eigen::AlignedBox2i& area, bool inside) const {
    std::vector<int> pixels;
    for (int v = std::max(area.min().y(), 0); v <= std::min(area.max().y(), view_.camera().height - 1); ++v) {
      for (int u = std::max(area.min().x(), 0); u <= std::min(area.max().x(), view_.camera().width - 1); ++u) {
        if (view_.range()(u, v) != 0 && part_.contains(Eigen::Vector2i(u, v)) == inside)
          pixels.push_back(v * view_.camera().width + u);
      }
    }
    return pixels;
  }

  /// Takes out a plane that goes on around the box, such as a wall or a table top, unless that is the thing itself.
  std::vector<int> without(const Plane& plane, float thickness_m, std::vector<int> pixels, bool has_top) const {
    const auto height = [&](int pixel) { return plane.signedDistance(view_.point(pixel)); };
    const auto count = std::ssize(pixels);
    const auto behind = std::ranges::count_if(pixels, [&](int pixel) { return height(pixel) < -thickness_m; });
    const auto before = std::ranges::count_if(pixels, [&](int pixel) { return height(pixel) > thickness_m; });
    if (has_top && plane.normal().z() > 0.9F && behind > 0 && 10 * (count - behind - before) > 3 * count &&
        2 * before < count)
      return pixels;
    // A chair reaches above and below the table that it stands at.
    const bool passes_through = 6 * behind > before;
    std::vector<int> rest = pixels;
    std::erase_if(rest, [&](int pixel) {
      return height(pixel) <= thickness_m && (!passes_through || height(pixel) >= -thickness_m);
    });
    Eigen::AlignedBox2i span;
    for (const int pixel : rest) span.extend(place_of(pixel));
    const bool lies_flat = 8 * std::ssize(rest) < count || rest.size() < kLeastCutPixels ||
                           (5 * span.sizes().array() < 2 * part_.sizes().array()).any();
    return lies_flat ? pixels : rest;
  }

  /// The range of depths, as deep as the box is wide, that has the most pixels near its middle. Nearest first.
  std::vector<int> fullest_slab(std::vector<int> pixels) const {
    std::ranges::stable_sort(pixels, {}, [&](int pixel) { return view_.range()[pixel]; });
    std::vector<float> sums{0};
    for (const int pixel : pixels) {
      const Eigen::Array2f offset = place_of(pixel).cast<float>() - part_.cast<float>().center();
      sums.push_back(sums.back() + std::exp(-6 * (offset / (part_.sizes().cast<float>().array() + 1)).square().sum()));
    }
    std::tuple<float, std::ptrdiff_t, std::ptrdiff_t> best(0, 0, 0);
    for (std::ptrdiff_t first = 0, end = 0; first < std::ssize(pixels); ++first) {
      const float depth = view_.depth(pixels[first]);
      const float limit = depth + 0.8F * side_at(depth) + 3 * view_.key().noise.at(depth);
      while (end < std::ssize(pixels) && view_.depth(pixels[end]) <= limit) ++end;
      // What is seen through a thing is further away, and so gets a deeper slab than it deserves.
      const float weight = (sums[end] - sums[first]) / depth;
      if (weight > std::get<0>(best)) best = {weight, first, end};
    }
    return {pixels.begin() + std::get<1>(best), pixels.begin() + std::get<2>(best)};
  }

  const View& view_;
  Eigen::AlignedBox2i part_;
  bool stands_free_ = false;
};

}  // namespace

std::optional<Find> cut_proposal(const Proposal& proposal, const Eigen::Vector2i& size, const View& view,
                                 LightMatcher& light) {
  const Eigen::Array2d sides(view.camera().width, view.camera().height);
  const Eigen::Array2d low = (Eigen::Array2d(proposal.box.left, proposal.box.top) + 0.5) / size.cast<double>().array();
  const Eigen::Array2d high =
      (Eigen::Array2d(proposal.box.right, proposal.box.bottom) + 0.5) / size.cast<double>().array();
  const Eigen::AlignedBox2i part((low * sides).cast<int>().matrix(),
                                 (high * sides).min(sides - 1).cast<int>().matrix());
  BoxCutter cutter(view, part);
  std::vector<int> pixels = cutter.run(proposal.has_top);
  if (pixels.size() < kLeastCutPixels) return std::nullopt;
  const auto score = static_cast<float>(proposal.box.score);
  const SurveyEvidence evidence{.best_score = score,
                                .score_sum = score,
                                .proposing = 1,
                                .whole = low.minCoeff() > 0.01 && high.maxCoeff() < 0.99,
                                .standing_free = cutter.stands_free() ? 1 : 0,
                                .size_m = cutter.side_at(view.depth(pixels[pixels.size() / 2]))};
  std::ranges::sort(pixels);
  Find find{Segment::from_pixels(view, pixels, *light.colors(view)), proposal.kinds, evidence};
  find.segment.best_part = part;
  return find;
}

}  // namespace lastseen
