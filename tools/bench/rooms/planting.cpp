#include "tools/bench/rooms/planting.h"

#include <fmt/format.h>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr float kScanSpacingM = 0.0021F;

/// Where this frame, with its own error of pose, has the surface under a spot.
float height_under(const Vec3& spot, const StagedFrame& frame, const Camera& camera) {
  std::vector<float> heights;
  const LocalPose pose = frame.pose.cast<float>();
  for (int v = 0; v < camera.height; v += 5) {
    for (int u = 0; u < camera.width; u += 5) {
      const Point offset = pose * camera.point_at(u, v, frame.depth(u, v)) - spot.cast<float>();
      if (frame.depth(u, v) > 0 && offset.head<2>().norm() < 0.12F && std::abs(offset.z()) < 0.06F)
        heights.push_back(offset.z());
    }
  }
  return static_cast<float>(spot.z()) + (heights.size() > 5 ? quantile_of(heights, 0.5) : 0);
}

struct Splat {
  float depth = 0;
  int point = 0;
};

/// The nearest point of the scan at each pixel that it covers.
std::map<int, Splat> splats_of(const PlantedThing& thing, const StagedFrame& frame, const Camera& camera) {
  const Point foot(static_cast<float>(thing.spot.x()), static_cast<float>(thing.spot.y()),
                   height_under(thing.spot, frame, camera));
  const LocalPose camera_from_thing =
      frame.pose.inverse().cast<float>() * Eigen::Translation3f(foot) * Eigen::AngleAxisf(thing.yaw, Point::UnitZ());
  std::map<int, Splat> splats;
  for (int i = 0; camera_from_thing.translation().z() > 0.4F && i < std::ssize(thing.scan->points); ++i) {
    const Point seen = camera_from_thing * thing.scan->points[i];
    if ((camera_from_thing.linear() * thing.scan->normals[i]).dot(seen) > 0) continue;
    const int side = static_cast<int>(std::ceil(kScanSpacingM * camera.fx / seen.z()));
    const Eigen::Array2i corner = (camera.project(seen).array() - static_cast<float>(side - 1) / 2).round().cast<int>();
    for (int v = std::max(0, corner.y()); v < std::min(camera.height, corner.y() + side); ++v) {
      for (int u = std::max(0, corner.x()); u < std::min(camera.width, corner.x() + side); ++u) {
        Splat& splat = splats[v * camera.width + u];
        if (splat.depth == 0 || seen.z() < splat.depth) splat = {seen.z(), i};
      }
    }
  }
  return splats;
}

/// A hole in a near thing is no window.
float nearest_around(const DepthImage& depth, int pixel) {
  if (depth[pixel] > 0) return depth[pixel];
  float nearest = 100;
  for (int i = 0; i < 25; ++i) {
    const float other = depth[std::clamp(pixel + 3 * ((i / 5 - 2) * depth.width + i % 5 - 2), 0, depth.size() - 1)];
    if (other > 0) nearest = std::min(nearest, other);
  }
  return nearest;
}

Eigen::Array3f light_of(const ColorImage& image) {
  Eigen::Array3f sum = Eigen::Array3f::Zero();
  for (int pixel = 0; pixel < image.size(); pixel += 100)
    sum += Eigen::Array3i(image[pixel][0], image[pixel][1], image[pixel][2]).cast<float>();
  return (sum * 100 / static_cast<float>(image.size()) / 110).sqrt();
}

/// Returns the points that it shows.
std::vector<Point> draw(const PlantedThing& thing, StagedFrame& frame, const Camera& camera, std::uint64_t seed) {
  const std::map<int, Splat> splats = splats_of(thing, frame, camera);
  const Eigen::Array3f light = light_of(frame.color);
  std::vector<std::pair<int, float>> readings;
  for (const auto& [pixel, splat] : splats) {
    if (splat.depth > nearest_around(frame.depth, pixel) + 0.01F) continue;
    const float shade = 0.75F + 0.25F * thing.scan->normals[splat.point].z();
    for (int channel = 0; channel < 3; ++channel) {
      frame.color[pixel][channel] = static_cast<std::uint8_t>(
          std::min(255.0F, shade * light[channel] * static_cast<float>(thing.scan->colors[splat.point][channel])));
    }
    // Neighbouring pixels share their errors, sideways and in depth.
    Random block(
        Random(seed + static_cast<std::uint64_t>(pixel / camera.width / 3 * camera.width + pixel % camera.width / 3))
            .bits());
    const auto sideways = [&] { return static_cast<int>(std::lround(block.normal(0.6))); };
    const int across = sideways();
    const auto read = splats.find(pixel + across + sideways() * camera.width);
    if (read == splats.end()) continue;
    const float depth = read->second.depth;
    readings.emplace_back(pixel, depth + static_cast<float>(block.normal(0.0008 + 0.0015 * depth * depth)));
  }
  std::vector<Point> points;
  for (const auto& [pixel, depth] : readings) {
    frame.depth[pixel] = depth;
    points.push_back(frame.pose.cast<float>() * camera.point_at(pixel % camera.width, pixel / camera.width, depth));
  }
  return points;
}

}  // namespace

void plant(const std::vector<PlantedThing>& things, StagedSweep& sweep, Random& random) {
  for (const PlantedThing& thing : things) {
    std::vector<Point> all;
    int in_plain_view = 0;
    for (StagedFrame& frame : sweep.frames) {
      const std::vector<Point> points = draw(thing, frame, sweep.camera, random.bits());
      in_plain_view += static_cast<float>(points.size()) * std::pow(525 / sweep.camera.fx, 2.0F) >= 200 ? 1 : 0;
      all.insert(all.end(), points.begin(), points.end());
    }
    if (auto known = known_thing(fmt::format("{} {}", thing.scan->name, thing.yaw), all, 0.15, in_plain_view >= 2))
      sweep.things.push_back(std::move(*known));
  }
}

}  // namespace lastseen
