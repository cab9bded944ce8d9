#include "change_detection/registration/noise_estimation.h"

#include <cmath>

#include "core/statistics.h"

namespace lastseen {
namespace {

/// Errors by range, in bands that are each half an octave wide.
class Bands {
 public:
  static constexpr int kCount = 12;
  static float depth_of(int band) { return 0.2F * std::exp2((static_cast<float>(band) + 0.5F) / 2); }

  void add(float depth, float error) {
    errors_[std::clamp(static_cast<int>(2 * std::log2(depth / 0.2F)), 0, kCount - 1)].push_back(error);
  }
  /// 0 where there are too few.
  Eigen::Array<float, kCount, 1> quantiles(double share) const {
    Eigen::Array<float, kCount, 1> result;
    for (int band = 0; band < kCount; ++band)
      result[band] = errors_[band].size() < 30 ? 0 : quantile_of(errors_[band], share);
    return result;
  }

 private:
  std::array<std::vector<float>, kCount> errors_;
};

using Deviations = Eigen::Array<float, Bands::kCount, 1>;

/// The polynomial without negative terms that has the least relative error.
Noise fit_curve(const Deviations& deviations, const Noise& hint) {
  std::vector<float> levels;
  for (int band = 0; band < Bands::kCount; ++band) {
    if (deviations[band] > 0) levels.push_back(deviations[band] / hint.at(Bands::depth_of(band)));
  }
  if (levels.empty()) return hint;
  const Noise guess = hint.scaled(quantile_of(levels, 0.5));
  Eigen::Matrix3f hessian = Eigen::Matrix3f::Zero();
  Point gradient = Point::Zero();
  for (int band = 0; band < Bands::kCount; ++band) {
    const float depth = Bands::depth_of(band);
    const bool measured = deviations[band] > 0;
    const Point row = Point(1, depth, depth * depth) / std::max(0.001F, measured ? deviations[band] : guess.at(depth));
    hessian += (measured ? 1 : 0.02F) * row * row.transpose();
    gradient += (measured ? 1 : 0.02F) * row;
  }
  Point terms = Point::Zero();
  for (int i = 0; i < 300; ++i)  // Coordinate descent.
    terms[i % 3] =
        std::max(0.0F, terms[i % 3] + (gradient[i % 3] - hessian.row(i % 3).dot(terms)) / hessian(i % 3, i % 3));
  return {terms[0], terms[1], terms[2]};
}

Deviations roughness_of(const PoseGraph& graph, const Frame& frame) {
  Bands bands;
  for (int i = 0; i < graph.free; ++i) {
    const SurfelGrid& grid = graph.scans[i].grid;
    if (!same_camera(graph.scans[i].view.key().frame, frame)) continue;
    for (int cell = 0; cell<grid.surfels.size(); cell += graph.free> 8 ? 7 : 1) {
      if (grid.surfels[cell].valid()) bands.add(grid.surfels[cell].depth, std::max(grid.roughness_m[cell], 3e-4F));
    }
  }
  // A surfel shows only the part of the error that changes from pixel to pixel, which is about two thirds.
  return 1.5F * bands.quantiles(0.5);
}

}  // namespace

Noise noise_within_frames(const PoseGraph& graph, const Frame& frame, const Noise& hint) {
  return fit_curve(roughness_of(graph, frame), hint);
}

Noise noise_between_frames(const PoseGraph& graph, const Frame& frame, const Noise& hint) {
  Bands bands;
  for (const Edge& edge : graph.edges) {
    if (edge.source == Edge::kMap || edge.source >= graph.free) continue;
    const RangeScan& source = graph.scans[edge.source];
    const View target = graph.placements[edge.target].applied_to(graph.scans[edge.target].view);
    if (!same_camera(source.view.key().frame, frame) || !same_camera(target.key().frame, frame)) continue;
    const ScanPose& placement = graph.placements[edge.source];
    for (std::size_t i = 0; i < source.samples.size(); i += 2) {
      const SurfelSample& sample = source.samples[i];
      const Point point = placement * sample.point;
      const auto pixel = target.pixel_of(point);
      if (!pixel || target.depth(*pixel) == 0) continue;
      const Point error = target.point(*pixel) - point;
      const float depth = std::max(sample.depth, target.depth(*pixel));
      // Along the normal, since the visibility test allows for slant by itself.
      if (error.norm() < 0.05F + 0.1F * depth)
        bands.add(depth, std::abs(error.dot(placement.local_from_camera.linear() * sample.normal)));
    }
  }
  // The median of a half-normal is 0.67 of its deviation, and the surfel has a part of the error too.
  return fit_curve(roughness_of(graph, frame).max(1.2F * bands.quantiles(0.5)), hint);
}

}  // namespace lastseen
