#include "change_detection/segmentation/pointing.h"

#include <algorithm>

#include "change_detection/segmentation/region_growing.h"

namespace lastseen {
namespace {

constexpr std::size_t kMinPointedPixels = 6;

struct Selection {
  View view;
  std::vector<int> pixels;  ///< Ascending.
};

std::vector<int> readings_in(const View& view, const Eigen::AlignedBox2i& part) {
  std::vector<int> pixels;
  for (int v = std::max(part.min().y(), 0); v <= std::min(part.max().y(), view.camera().height - 1); ++v) {
    for (int u = std::max(part.min().x(), 0); u <= std::min(part.max().x(), view.camera().width - 1); ++u) {
      if (view.range()(u, v) != 0) pixels.push_back(v * view.camera().width + u);
    }
  }
  return pixels;
}

Selection select_pixels(const Pointing& pointing, const Vec3& origin, const Views& views, ImageSource& images) {
  Selection best;
  const Box box((pointing.position - origin - pointing.size / 2).cast<float>(),
                (pointing.position - origin + pointing.size / 2).cast<float>());
  for (const View& unloaded : views) {
    if (pointing.part ? unloaded.key().frame.number != pointing.part->frame
                      : !unloaded.may_see(box.center(), box.sizes().norm() / 2, 0))
      continue;
    const View view = images.load(unloaded);
    std::vector<int> pixels;
    if (const auto& part = pointing.part) {
      const int factor = reduction(view.key().frame.camera);
      pixels = readings_in(view, {Eigen::Vector2i(part->left, part->top) / factor,
                                  Eigen::Vector2i(part->right - 1, part->bottom - 1) / factor});
    } else {
      for (int pixel = 0; pixel < view.range().size(); ++pixel) {
        if (view.range()[pixel] != 0 && box.exteriorDistance(view.point(pixel)) < 0.01F) pixels.push_back(pixel);
      }
    }
    if (pixels.size() > best.pixels.size()) best = {view, std::move(pixels)};
  }
  return best;
}

/// The selected pixels that are in front of the planes around them.
std::vector<int> standing_out(const Selection& selection, const Segment& all) {
  const View& view = selection.view;
  const Eigen::Vector2i margin = (all.best_part.sizes() / 2).array() + 6;
  const std::vector<int> around = readings_in(view, {all.best_part.min() - margin, all.best_part.max() + margin});
  std::vector<Point> ring;
  for (std::size_t i = 0; i < around.size(); i += 1 + around.size() / 1500) {
    if (!std::ranges::binary_search(selection.pixels, around[i])) ring.push_back(view.point(around[i]));
  }
  const float thickness_m = 0.004F + 1.5F * all.surface.noise_m;
  const Eigen::Vector2i quarter = all.best_part.sizes() / 4;
  const std::vector<int> middle = readings_in(view, {all.best_part.min() + quarter, all.best_part.max() - quarter});
  std::vector<int> pixels = selection.pixels;
  for (Plane plane : find_planes(ring, thickness_m, 3, static_cast<int>(ring.size()) / 8)) {
    if (plane.signedDistance(view.eye()) < 0) plane.coeffs() *= -1;
    // The face of a neighbour may lie in a plane that cuts through it.
    const auto behind = std::ranges::count_if(
        middle, [&](int pixel) { return plane.signedDistance(view.point(pixel)) < -1.5F * thickness_m; });
    if (10 * behind > std::ssize(middle)) continue;
    std::vector<int> in_front = pixels;
    std::erase_if(in_front, [&](int pixel) { return plane.signedDistance(view.point(pixel)) < 1.5F * thickness_m; });
    if (in_front.size() >= std::max(kMinPointedPixels, selection.pixels.size() / 25)) pixels = std::move(in_front);
  }
  return pixels;
}

}  // namespace

std::optional<Segment> segment_pointed_at(const Pointing& pointing, const Vec3& origin, const Views& views,
                                          ImageSource& images, LightMatcher& light) {
  const Selection selection = select_pixels(pointing, origin, views, images);
  if (selection.pixels.size() < kMinPointedPixels) return std::nullopt;
  const View& view = selection.view;
  const Segment all = Segment::from_pixels(view, selection.pixels, {});
  const std::vector<int> candidates = standing_out(selection, all);

  std::vector<bool> open(view.range().size());
  for (const int pixel : candidates) open[pixel] = true;
  RegionGrower grower(view);
  std::vector<Segment> pieces;
  for (const int seed : candidates) {
    if (!open[seed]) continue;
    const std::vector<int> pixels = grower.from({seed}, [&](int pixel) -> bool { return open[pixel]; });
    for (const int pixel : pixels) open[pixel] = false;
    if (pixels.size() >= std::max(kMinPointedPixels, candidates.size() / 100))
      pieces.push_back(Segment::from_pixels(view, pixels, *light.colors(view)));
  }
  if (pieces.empty()) return std::nullopt;

  // Of the things there, the one with the most pixels near the middle.
  const Eigen::AlignedBox2f part = all.best_part.cast<float>();
  return std::ranges::max(assemble(std::move(pieces)), {}, [&](const Segment& segment) {
    const Eigen::Array2f offset = view.camera().project(view.camera_from_local() * segment.mean()) - part.center();
    return static_cast<float>(segment.pixels) * std::exp(-12 * (offset / (part.sizes().array() + 1)).square().sum());
  });
}

}  // namespace lastseen
