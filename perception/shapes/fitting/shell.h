#pragma once

#include <cstdint>
#include <vector>

#include "core/mesh.h"

namespace lastseen {

/// What a mesh shows from one direction.
struct Aspect {
  Point towards_eye = Point::Zero();
  Point mean = Point::Zero();
  float radius_m = 0;  ///< The mean distance of its points from their mean.
};

/// The outside of a mesh, as even samples whose normals point out. Inner parts and the winding do not matter.
class Shell {
 public:
  explicit Shell(const Mesh& mesh);

  /// Empty for a mesh without area.
  const std::vector<SurfacePoint>& samples() const { return samples_; }
  const std::vector<Aspect>& aspects() const { return aspects_; }
  const Point& mean() const { return mean_; }
  float size_m() const { return size_m_; }
  /// The mean distance of the samples from their mean.
  float radius_m() const { return radius_m_; }
  float spacing_m() const { return size_m_ / kSamplesAcross; }

  /// From the surface to `point`: a direction, and how far along it.
  std::pair<Point, float> offset_of(const Point& point) const {
    const SurfacePoint& sample = samples_[nearest_[cell_of(point)]];
    const Point offset = point - sample.point;
    const float height = offset.dot(sample.normal);
    const Point aside = offset - height * sample.normal;
    if (aside.squaredNorm() <= patch_m_ * patch_m_) return {sample.normal, height};
    const Point beyond = offset - patch_m_ * aside.normalized();
    return {beyond.normalized(), beyond.norm()};
  }

  /// The samples that a depth camera at `eye` would measure.
  std::vector<Point> seen_from(const Point& eye) const;

 private:
  static constexpr float kSamplesAcross = 80;

  int cell_of(const Point& point) const {
    const Eigen::Array3i at =
        ((point - corner_).array() / spacing_m()).max(0).min((cells_ - 1).cast<float>()).cast<int>();
    return (at.z() * cells_.y() + at.y()) * cells_.x() + at.x();
  }
  void look_at(const Mesh& mesh, const Point& centre, const Point& towards_eye, std::vector<std::uint8_t>& filled);
  void index_samples();

  float size_m_ = 0;   ///< The diagonal of the bounds.
  float patch_m_ = 0;  ///< The radius of the disc that a sample stands for.
  float radius_m_ = 0;
  Point mean_ = Point::Zero();
  std::vector<SurfacePoint> samples_;
  std::vector<Aspect> aspects_;
  Point corner_ = Point::Zero();
  Eigen::Array3i cells_ = Eigen::Array3i::Ones();
  std::vector<std::uint16_t> nearest_;  ///< The sample for each cell of a grid.
};

/// Evenly spread over the sphere.
std::vector<Point> spread_directions(int count);

Point mean_of_points(const std::vector<Point>& points);
float mean_radius_of(const std::vector<Point>& points);

}  // namespace lastseen
