#include "change_detection/checks/mistakes.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"

namespace lastseen {

namespace {

/// Towards the camera.
std::vector<Vec3> normals_of(const DownsampledFrames& frames) {
  std::vector<Vec3> normals;
  for (const DownsampledFrame& frame : frames) {
    const DepthImage& depth = *frame.depth;
    const auto at = [&](int u, int v) { return frame.camera.point_at(u, v, depth(u, v)); };
    for (int v = 2; v + 2 < depth.height; v += 5) {
      for (int u = 2; u + 2 < depth.width; u += 5) {
        if (std::min({depth(u - 2, v), depth(u + 2, v), depth(u, v - 2), depth(u, v + 2)}) > 0)
          normals.emplace_back(
              frame.pose.linear() *
              (at(u, v + 2) - at(u, v - 2)).cross(at(u + 2, v) - at(u - 2, v)).cast<double>().normalized());
      }
    }
  }
  return normals;
}

double mean_roll(const DownsampledFrames& frames, const Vec3& up) {
  double sum = 0;
  for (const DownsampledFrame& frame : frames) sum += std::abs(frame.pose.linear().col(0).dot(up));
  return sum / static_cast<double>(frames.size());
}

}  // namespace

std::vector<Mistake> mistakes_in_poses() {
  using Axes = PoseConvention::Axes;
  using Order = PoseConvention::Quaternion;
  return {{Mistake::kInverted, {.inverted = true}},
          {Mistake::kWFirst, {Order::kWxyz}},
          {Mistake::kWLast, {Order::kXyzw}},
          {Mistake::kOpenGlAxes, {.axes = Axes::kOpenGl}},
          {Mistake::kBodyAxes, {.axes = Axes::kBody}},
          {Mistake::kViewMatrices, {.inverted = true, .axes = Axes::kOpenGl}},
          {Mistake::kMillimetres, {.units_per_meter = 1000}},
          {Mistake::kCentimetres, {.units_per_meter = 100}},
          {Mistake::kUpAxis, {}, Vec3::UnitY()},
          {Mistake::kUpAxis, {}, -Vec3::UnitY()},
          {Mistake::kUpAxis, {}, -Vec3::UnitZ()},
          {Mistake::kPhoneAxes, {.axes = Axes::kOpenGl}, Vec3::UnitY()}};
}

std::vector<Mistake> mistakes_in_images() {
  return {{.kind = Mistake::kMirrored, .images = {.mirrored = true}},
          {.kind = Mistake::kRange, .images = {.is_range = true}}};
}

std::vector<Mistake> mistakes_in_focal_length(const Camera& camera) {
  std::vector<Mistake> mistakes;
  for (const int steps : {-1, 1, -2, 2, -3, 3, -4, 4})
    mistakes.push_back({.kind = Mistake::kFocalLength, .camera = camera, .focal_ratio = std::pow(kFocalStep, steps)});
  return mistakes;
}

std::vector<Mistake> mistakes_in_scale(double declared_units, float median_m, double max_range_m) {
  std::vector<Mistake> mistakes;
  for (const double units : {1000, 1, 5000, 256, 4000, 10'000, 100}) {
    const auto scale = static_cast<float>(declared_units / units);
    if (units == declared_units || scale * median_m < 0.4F || scale * median_m > max_range_m) continue;
    mistakes.push_back({.kind = Mistake::kDepthUnits, .declared_units = declared_units, .true_units = units});
  }
  return mistakes;
}

float median_depth(const DownsampledFrames& frames) {
  std::vector<float> depths;
  std::size_t pixels = 0;
  for (const DownsampledFrame& frame : frames) {
    std::ranges::copy_if(frame.depth->pixels, std::back_inserter(depths), [](float depth) { return depth > 0; });
    pixels += frame.depth->pixels.size();
  }
  if (depths.size() <= pixels / 500) return 0;
  return quantile_of(std::move(depths), 0.5);
}

Vec3 mean_axis(const DownsampledFrames& frames, int axis) {
  Vec3 sum = Vec3::Zero();
  for (const DownsampledFrame& frame : frames) sum += frame.pose.linear().col(axis);
  return sum / static_cast<double>(frames.size());
}

std::optional<Vec3> other_way_up(const DownsampledFrames& frames) {
  constexpr double kEnough = 0.08;
  const Vec3 top = -mean_axis(frames, 1);
  const Vec3 forward = mean_axis(frames, 2);
  const auto stands_on = [&](const Vec3& up) {
    return mean_roll(frames, up) < 0.3 && top.dot(up) > 0.1 && forward.dot(up) < 0.6;
  };
  if (stands_on(Vec3::UnitZ()) || forward.z() < -0.95) return std::nullopt;

  const std::vector<Vec3> normals = normals_of(frames);
  const auto facing = [&](const Vec3& direction) {  // Its length is their share.
    Vec3 sum = Vec3::Zero();
    for (const Vec3& normal : normals) sum += normal.dot(direction) > 0.98 ? normal : Vec3::Zero();
    return Vec3(sum / std::max<double>(1, static_cast<double>(normals.size())));
  };
  const bool mounted_oddly = top.z() < -0.65 || mean_roll(frames, Vec3::UnitZ()) > 0.9;
  if (mounted_oddly && facing(Vec3::UnitZ()).norm() > std::max(kEnough, facing(-Vec3::UnitZ()).norm()))
    return std::nullopt;
  Vec3 best = Vec3::Zero();
  for (std::size_t i = 0; i < normals.size(); i += 1 + normals.size() / 200) {
    if (!stands_on(normals[i]) || top.dot(normals[i]) < 0.3) continue;
    if (const Vec3 sum = facing(normals[i]); sum.norm() > best.norm()) best = sum;
  }
  if (best.norm() < kEnough || best.normalized().z() > 0.9) return std::nullopt;
  return facing(best.normalized()).normalized();
}

}  // namespace lastseen
