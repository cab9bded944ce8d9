#include "change_detection/registration/scan.h"

#include <cmath>

namespace lastseen {

std::vector<SurfelSample> sample_by_facing(const std::vector<SurfelSample>& samples, const std::vector<int>& facings) {
  constexpr int kEachWay = 80;
  std::array<int, 6> counts{};
  for (const int facing : facings) ++counts[facing];
  std::array<int, 6> passed{};
  std::vector<SurfelSample> chosen;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const int count = counts[facings[i]];
    if (passed[facings[i]]++ * kEachWay % count >= kEachWay) continue;
    chosen.push_back(samples[i]);
    chosen.back().area_m2 *= std::max(1.0F, static_cast<float>(count) / kEachWay);
  }
  return chosen;
}

RangeScan scan_of(const View& view, const Noise& hint, float max_range_m) {
  RangeScan scan{view, fit_surfels(view, hint, max_range_m)};
  const float cell = SurfelGrid::kStep / view.camera().fx;
  std::vector<SurfelSample> all;
  std::vector<int> facings;
  Point mean_normal = Point::Zero();
  for (const Surfel& surfel : scan.grid.surfels.pixels) {
    if (!surfel.valid()) continue;
    const float slant = std::max(0.4F, -surfel.normal.dot(surfel.point) / surfel.depth);
    all.push_back({surfel.point, surfel.normal, surfel.depth, std::pow(cell * surfel.depth, 2.0F) / slant});
    facings.push_back(Surfel{.normal = view.key().local_from_camera.linear() * surfel.normal}.facing());
    mean_normal += surfel.normal;
  }
  if (all.empty()) return scan;
  mean_normal.normalize();
  const auto across =
      std::ranges::count_if(all, [&](const SurfelSample& sample) { return sample.normal.dot(mean_normal) < 0.7F; });
  scan.slides = 10 * across < std::ssize(all);

  scan.samples = sample_by_facing(all, facings);
  const auto count = static_cast<float>(scan.samples.size());
  for (const SurfelSample& sample : scan.samples) scan.centre += sample.point / count;
  float squares = 0;
  for (const SurfelSample& sample : scan.samples) squares += (sample.point - scan.centre).squaredNorm() / count;
  scan.radius_m = std::max(0.05F, std::sqrt(squares));
  return scan;
}

View ScanPose::applied_to(const View& view) const {
  KeyFrame key = view.key();
  key.local_from_camera = local_from_camera;
  key.depth_scale = depth_scale;
  return view.with(std::move(key));
}

}  // namespace lastseen
