#include "perception/motion/odometry/mover_course.h"

#include <algorithm>
#include <numeric>

#include "core/linear_algebra.h"
#include "core/statistics.h"
#include "perception/motion/odometry/mover_scale.h"

namespace lastseen::vo {

namespace {

/// A centre is rough, since the visible part of a thing keeps changing. Both are shares of MoverScale::link_m.
constexpr double kCentreNoise = 0.4;
constexpr double kStepNoise = 0.05;
/// Points beyond this share at either end may be strays.
constexpr double kStrayShare = 0.03;
/// Most frames show only a part, so a size is taken from the fuller ones.
constexpr double kFullViewShare = 0.8;

/// The quantile at the nearest rank, so that a stray is left out even among as few as twenty values.
double nearest_rank(const std::vector<double>& values, double share) {
  const auto count = static_cast<double>(values.size());
  return quantile_of(values, (std::round(share * (count - 1)) + 0.5) / count);
}

/// Outdoors, anything this wide or long is taken for a vehicle, with a car's proportions.
constexpr double kVehicleWidthM = 1.3;
constexpr double kVehicleLengthM = 3;
constexpr double kVehicleAspect = 2.4;

/// Least squares over the places in all frames: near `centres`, moving as measured, and accelerating little.
Eigen::MatrixX3d smooth_places(const Setup& setup, const MoverSamples& samples, const std::map<int, Vec3>& centres) {
  const MoverScale scale = mover_scale(setup.outdoor);
  const int first = samples.begin()->first;
  const int count = samples.rbegin()->first - first + 1;
  const Vec3 origin = centres.begin()->second;
  std::vector<SparseEntry> entries;
  Eigen::MatrixX3d sums = Eigen::MatrixX3d::Zero(count, 3);
  const auto require = [&](int start, const std::vector<double>& factors, const Vec3& value, double noise) {
    for (int i = 0; i < std::ssize(factors); ++i) {
      sums.row(start + i) += factors[i] * value.transpose() / (noise * noise);
      for (int j = 0; j < std::ssize(factors); ++j)
        entries.push_back({start + i, start + j, factors[i] * factors[j] / (noise * noise)});
    }
  };
  // Bounded below to keep the equations well conditioned.
  const auto step_s = [&](int i) { return std::max(setup.seconds[first + i] - setup.seconds[first + i - 1], 1e-3); };
  for (const auto& [frame, sample] : samples) {
    const int i = frame - first;
    require(i, {1}, centres.at(frame) - origin, kCentreNoise * scale.link_m);
    if (i > 0) require(i - 1, {-1, 1}, sample.velocity * step_s(i), kStepNoise * scale.link_m);
  }
  for (int i = 2; i < count; ++i) {
    const double before = step_s(i - 1);
    const double after = step_s(i);
    require(i - 2, {1 / before, -1 / before - 1 / after, 1 / after}, Vec3::Zero(),
            scale.acceleration_m_s2 * (before + after) / 2);
  }
  const Eigen::MatrixX3d places = solve_sparse_symmetric(entries, sums);
  return places.rowwise() + origin.transpose();
}

/// A thing that stands keeps the heading that it last had, or will first have.
std::vector<ObjectState> states_through(const Setup& setup, int first, const Eigen::MatrixX3d& places) {
  const double least_speed = mover_scale(setup.outdoor).least_speed_m_s;
  const int last = static_cast<int>(places.rows()) - 1;
  std::vector<ObjectState> states;
  std::optional<double> yaw;
  for (int i = 0; i <= last; ++i) {
    const int before = std::max(i - 1, 0);
    const int after = std::min(i + 1, last);
    const double span = setup.seconds[first + after] - setup.seconds[first + before];
    const Vec3 velocity = span > 0 ? Vec3((places.row(after) - places.row(before)) / span) : Vec3::Zero();
    if (velocity.head<2>().norm() > least_speed) {
      const double heading = std::atan2(velocity.y(), velocity.x());
      if (!yaw)
        for (ObjectState& state : states) state.box.yaw = heading;
      yaw = heading;
    }
    states.push_back(
        {first + i, {places.row(i), Vec3::Zero(), yaw.value_or(0)}, velocity, velocity.norm() > least_speed});
  }
  return states;
}

/// Of the points, from the camera, along the thing's own axes.
Eigen::AlignedBox3d visible_extent(const MoverSample& sample, double yaw) {
  const Eigen::Matrix3d thing_from_map = Eigen::AngleAxisd(-yaw, Vec3::UnitZ()).toRotationMatrix();
  Eigen::AlignedBox3d extent;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> along;
    for (const Vec3& point : sample.points) along.push_back(thing_from_map.row(axis).dot(point - sample.eye));
    extent.min()[axis] = nearest_rank(along, kStrayShare);
    extent.max()[axis] = nearest_rank(along, 1 - kStrayShare);
  }
  return extent;
}

/// Only the near side shows, so a thing is taken to be at least half as deep as it is broad.
Vec3 whole_size(const std::map<int, Eigen::AlignedBox3d>& extents, bool outdoor) {
  Vec3 size;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> spans;
    for (const auto& [frame, extent] : extents) spans.push_back(extent.sizes()[axis]);
    size[axis] = nearest_rank(spans, kFullViewShare);
  }
  if (outdoor && (size.y() > kVehicleWidthM || size.x() > kVehicleLengthM)) {
    const double width = std::max(size.y(), std::min(size.x() / kVehicleAspect, 2 * kVehicleWidthM));
    return {std::max(size.x(), kVehicleAspect * std::min(width, 1.5 * kVehicleWidthM)), width, size.z()};
  }
  return {std::max(size.x(), size.y() / 2), std::max(size.y(), size.x() / 2), size.z()};
}

/// What is not seen lies behind what is.
Vec3 whole_centre(const Eigen::AlignedBox3d& extent, const Vec3& size) {
  Vec3 away = (2 * extent.center().normalized()).cwiseMax(-1).cwiseMin(1);
  away.z() = 0;
  return extent.center() + away.cwiseProduct((size - extent.sizes()).cwiseMax(0)) / 2;
}

}  // namespace

Vec3 MoverSample::centroid() const {
  return std::accumulate(points.begin(), points.end(), Vec3(Vec3::Zero())) / static_cast<double>(points.size());
}

std::vector<ObjectState> mover_course(const Setup& setup, const MoverSamples& samples) {
  const int first = samples.begin()->first;
  std::map<int, Vec3> centres;
  for (const auto& [frame, sample] : samples) centres[frame] = sample.centroid();
  const std::vector<ObjectState> rough = states_through(setup, first, smooth_places(setup, samples, centres));

  std::map<int, Eigen::AlignedBox3d> extents;
  for (const auto& [frame, sample] : samples) extents[frame] = visible_extent(sample, rough[frame - first].box.yaw);
  const Vec3 size = whole_size(extents, setup.outdoor);
  for (const auto& [frame, sample] : samples)
    centres[frame] = sample.eye + Eigen::AngleAxisd(rough[frame - first].box.yaw, Vec3::UnitZ()) *
                                      whole_centre(extents[frame], size);

  std::vector<ObjectState> states = states_through(setup, first, smooth_places(setup, samples, centres));
  for (ObjectState& state : states) state.box.size = size;
  return states;
}

}  // namespace lastseen::vo
