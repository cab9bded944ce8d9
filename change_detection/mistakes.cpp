#include "change_detection/mistakes.h"

#include <fmt/core.h>

#include <algorithm>

namespace lastseen {

namespace {

/// Towards the camera.
std::vector<Vec3> normals_of(const Glimpses& glimpses) {
  std::vector<Vec3> normals;
  for (const Glimpse& glimpse : glimpses) {
    const DepthImage& depth = *glimpse.depth;
    const auto at = [&](int u, int v) { return glimpse.camera.point_at(u, v, depth(u, v)); };
    for (int v = 2; v + 2 < depth.height; v += 5) {
      for (int u = 2; u + 2 < depth.width; u += 5) {
        if (std::min({depth(u - 2, v), depth(u + 2, v), depth(u, v - 2), depth(u, v + 2)}) > 0)
          normals.emplace_back(
              glimpse.pose.linear() *
              (at(u, v + 2) - at(u, v - 2)).cross(at(u + 2, v) - at(u - 2, v)).cast<double>().normalized());
      }
    }
  }
  return normals;
}

double mean_roll(const Glimpses& glimpses, const Vec3& up) {
  double sum = 0;
  for (const Glimpse& glimpse : glimpses) sum += std::abs(glimpse.pose.linear().col(0).dot(up));
  return sum / static_cast<double>(glimpses.size());
}

}  // namespace

std::vector<Mistake> mistakes_in_poses() {
  using Axes = PoseConvention::Axes;
  using Order = PoseConvention::Quaternion;
  return {
      {{"inverted_poses", "its poses are inverted, and take the map to the camera (--invert-poses)"},
       {.inverted = true}},
      {{"quaternion_order", "the quaternion fields x, y, z, w hold w, x, y, z (--quaternion wxyz)"}, {Order::kWxyz}},
      {{"quaternion_order", "the quaternion fields w, x, y, z hold x, y, z, w (--quaternion xyzw)"}, {Order::kXyzw}},
      {{"camera_axes", "its poses have OpenGL's camera axes, y up and z backwards (--camera-axes opengl)"},
       {.axes = Axes::kOpenGl}},
      {{"camera_axes", "its poses have a robot body's axes, x forward and z up (--camera-axes body)"},
       {.axes = Axes::kBody}},
      {{"inverted_poses",
        "its poses are OpenGL view matrices, inverted and with z backwards (--invert-poses --camera-axes opengl)"},
       {.inverted = true, .axes = Axes::kOpenGl}},
      {{"pose_units", "its positions are in millimetres (--pose-units 1000)"}, {.units_per_meter = 1000}},
      {{"pose_units", "its positions are in centimetres (--pose-units 100)"}, {.units_per_meter = 100}},
      mistake_in_up(Vec3::UnitY()),
      mistake_in_up(-Vec3::UnitY()),
      mistake_in_up(-Vec3::UnitZ()),
      {{"camera_axes",
        "its poses have a phone's axes: z backwards, and y up on the map too (--camera-axes opengl --up y)"},
       {.axes = Axes::kOpenGl},
       Vec3::UnitY()}};
}

Mistake mistake_in_up(const Vec3& up) {
  int axis = 0;
  const bool along_axis = up.cwiseAbs().maxCoeff(&axis) > 0.995;
  const std::string name = along_axis ? fmt::format("{}{}", up[axis] < 0 ? "-" : "", "xyz"[axis])
                                      : fmt::format("{:.2f},{:.2f},{:.2f}", up.x(), up.y(), up.z());
  return {{"not_upright", fmt::format("its map has {0} up in place of z (--up {0})", name)}, {}, up};
}

std::vector<Mistake> mistakes_in_scale(double declared_units, float median_m, double max_range_m) {
  std::vector<Mistake> mistakes;
  for (const double units : {1000, 1, 5000, 256, 4000, 10'000, 100}) {
    const auto scale = static_cast<float>(declared_units / units);
    if (units == declared_units || scale * median_m < 0.4F || scale * median_m > max_range_m) continue;
    mistakes.push_back(
        {.warning = {"depth_scale", fmt::format("depth_units_per_meter were {0} and not {1} (--depth-units {0})", units,
                                                declared_units)},
         .scale = scale});
  }
  return mistakes;
}

float median_depth(const Glimpses& glimpses) {
  std::vector<float> depths;
  std::size_t pixels = 0;
  for (const Glimpse& glimpse : glimpses) {
    std::ranges::copy_if(glimpse.depth->pixels, std::back_inserter(depths), [](float depth) { return depth > 0; });
    pixels += glimpse.depth->pixels.size();
  }
  if (depths.size() <= pixels / 500) return 0;
  const auto middle = depths.begin() + std::ssize(depths) / 2;
  std::ranges::nth_element(depths, middle);
  return *middle;
}

Vec3 mean_axis(const Glimpses& glimpses, int axis) {
  Vec3 sum = Vec3::Zero();
  for (const Glimpse& glimpse : glimpses) sum += glimpse.pose.linear().col(axis);
  return sum / static_cast<double>(glimpses.size());
}

std::optional<Vec3> other_way_up(const Glimpses& glimpses) {
  constexpr double kEnough = 0.08;
  const Vec3 top = -mean_axis(glimpses, 1);
  const Vec3 forward = mean_axis(glimpses, 2);
  const auto stands_on = [&](const Vec3& up) {
    return mean_roll(glimpses, up) < 0.3 && top.dot(up) > 0.1 && forward.dot(up) < 0.6;
  };
  if (stands_on(Vec3::UnitZ()) || forward.z() < -0.95) return std::nullopt;

  const std::vector<Vec3> normals = normals_of(glimpses);
  const auto facing = [&](const Vec3& direction) {  // Its length is their share.
    Vec3 sum = Vec3::Zero();
    for (const Vec3& normal : normals) sum += normal.dot(direction) > 0.98 ? normal : Vec3::Zero();
    return Vec3(sum / std::max<double>(1, static_cast<double>(normals.size())));
  };
  const bool mounted_oddly = top.z() < -0.65 || mean_roll(glimpses, Vec3::UnitZ()) > 0.9;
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
