#include "change_detection/outline.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr float kMinSurroundingsM = 0.3F;
constexpr int kPlanePoints = 500;

/// The planes in `region` that the surface stands in front of. One that it lies in or behind may be its own.
std::vector<Plane> backdrops(const View& view, const Surface& surface, const Box& region, const Flood& core,
                             float thickness_m) {
  const Camera& camera = view.camera();
  const Point centre = view.camera_from_local() * region.center();
  const Eigen::Array2f middle = camera.project(centre);
  const float radius = region.sizes().maxCoeff() * 0.7F * camera.fx / std::max(centre.z(), 0.2F);
  const Eigen::Array2i low = (middle - radius).max(0).cast<int>();
  const Eigen::Array2i high = (middle + radius).min(Eigen::Array2f(camera.width, camera.height)).cast<int>();
  const int step = std::max(1, static_cast<int>(std::sqrt(std::abs((high - low).prod()) / (2 * kPlanePoints))));
  std::vector<Point> points;
  for (int v = low.y(); v < high.y(); v += step) {
    for (int pixel = v * camera.width + low.x(); pixel < v * camera.width + high.x(); pixel += step) {
      if (view.range()[pixel] != 0 && !core.reached(pixel) && region.contains(view.point(pixel)))
        points.push_back(view.point(pixel));
    }
  }

  std::vector<Plane> planes;
  for (Plane plane : find_planes(points, thickness_m, 4, std::max(12, static_cast<int>(points.size()) / 12))) {
    if (plane.signedDistance(view.eye()) < 0) plane.coeffs() *= -1;
    const auto in_front = std::ranges::count_if(
        surface.samples, [&](const Sample& sample) { return plane.signedDistance(sample.point) > thickness_m; });
    if (10 * in_front >= 8 * std::ssize(surface.samples)) planes.push_back(plane);
  }
  return planes;
}

}  // namespace

std::vector<int> complete(const View& view, const std::vector<int>& core, const Surface& surface,
                          const ColorImage& colors, Flood& flood, const std::function<Verdict(int)>& verdict) {
  Box region = surface.box();
  const Point margin = Point::Constant(std::clamp(region.sizes().maxCoeff(), kMinSurroundingsM, 2 * kMinSurroundingsM));
  region = {region.min() - margin, region.max() + margin};
  const float thickness_m = 0.004F + 1.5F * surface.noise_m;
  const std::vector<Plane> planes = backdrops(view, surface, region, flood, thickness_m);

  Tone tone;
  if (!colors.empty()) {
    for (const int pixel : core) tone.add(colors[pixel]);
  }
  // First with what other sweeps saw in the same place, as they do for most of a box that was nudged; then without.
  for (const Verdict least : {Verdict::kSame, Verdict::kUnseen}) {
    bool endless = false;
    Tone same;
    std::vector<int> whole = flood.from(core, [&](int pixel) {
      const Point point = view.point(pixel);
      const auto behind = [&](const Plane& plane) { return plane.signedDistance(point) < 1.5F * thickness_m; };
      if (endless || std::ranges::any_of(planes, behind)) return false;
      const Verdict state = verdict(pixel);
      if (state < least) return false;
      if (state == Verdict::kSame && !colors.empty()) same.add(colors[pixel]);
      endless = !region.contains(point);
      return !endless;
    });
    if (!endless && tone.like(same)) return whole;
  }
  return core;
}

}  // namespace lastseen
