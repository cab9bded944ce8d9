#include "change_detection/mistakes.h"

#include <fmt/core.h>

#include <algorithm>

namespace lastseen {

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
      {{"not_upright", "its map has y up in place of z (--up y)"}, {}, true},
      {{"camera_axes",
        "its poses have a phone's axes: z backwards, and y up on the map too (--camera-axes opengl --up y)"},
       {.axes = Axes::kOpenGl},
       true}};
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

bool is_upright(const Glimpses& glimpses) {
  const Vec3 up = -mean_axis(glimpses, 1);
  const Vec3 forward = mean_axis(glimpses, 2);
  if (up.norm() < 0.7 || up.z() > 0.3 || up.z() < -0.65) return true;
  // It pans about a level axis, stares at the ceiling, or has tipped over past looking straight down.
  return forward.norm() > 0.9 && forward.z() < 0.7 && up.z() > -0.15;
}

}  // namespace lastseen
