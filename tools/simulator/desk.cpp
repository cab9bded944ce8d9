#include "tools/simulator/desk.h"

#include <algorithm>
#include <numbers>

namespace lastseen::sim {

namespace {

Vec3 normal_draws(Random& random, double deviation) {
  Vec3 draws;
  for (double& value : draws) value = random.normal(deviation);
  return draws;
}

Pose small_motion(const Vec3& shift, const Vec3& turn) {
  return Eigen::Translation3d(shift) * Eigen::AngleAxisd(turn.norm(), turn.normalized());
}

Pose set_down(double x, double y, double yaw) {
  return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(yaw, Vec3::UnitZ());
}

}  // namespace

Mesh box_mesh(const Point& size) {
  Mesh mesh;
  const Box box(Point::Zero(), size);
  for (int corner = 0; corner < 8; ++corner) mesh.vertices.push_back(box.corner(static_cast<Box::CornerType>(corner)));
  for (int axis = 0; axis < 3; ++axis) {
    const int along = 1 << (axis + 1) % 3;
    const int across = 1 << (axis + 2) % 3;
    for (const int first : {0, 1 << axis}) {
      mesh.triangles.push_back({first, first + along, first + along + across});
      mesh.triangles.push_back({first, first + along + across, first + across});
    }
  }
  return mesh;
}

Mesh lobed_mesh(float radius, int rings) {
  constexpr float kPi = std::numbers::pi_v<float>;
  const std::array lobes{Point(0.9F, 0.2F, 0.5F), Point(-0.5F, 0.7F, 0.3F), Point(-0.2F, -0.5F, 1),
                         Point(0, -0.8F, -0.2F), Point(-0.7F, -0.3F, -0.3F)};
  const int around = 2 * rings;
  Mesh mesh;
  for (int ring = 0; ring <= rings; ++ring) {
    const float polar = kPi * (static_cast<float>(ring) + 0.01F) / (static_cast<float>(rings) + 0.02F);
    for (int step = 0; step < around; ++step) {
      const float azimuth = kPi * static_cast<float>(step) / static_cast<float>(rings);
      const Point way(std::sin(polar) * std::cos(azimuth), std::sin(polar) * std::sin(azimuth), std::cos(polar));
      float reach = 0.5F;
      for (const Point& lobe : lobes) reach += 0.6F * lobe.norm() * std::exp(14 * (way.dot(lobe.normalized()) - 1));
      mesh.vertices.emplace_back(radius * (reach * way + Point(0, 0, 0.6F)));
      if (ring == rings) continue;
      const int here = ring * around + step;
      const int next = ring * around + (step + 1) % around;
      mesh.triangles.push_back({here, here + around, next});
      mesh.triangles.push_back({next, here + around, next + around});
    }
  }
  return mesh;
}

Desk desk_scene(std::uint64_t seed) {
  Random random(seed);
  return {.objects = {{{"box", box_mesh({0.1F, 0.07F, 0.09F})}, set_down(-0.03, 0.05, random.uniform(0.4, 1))},
                      {{"lobes", lobed_mesh(0.06F, 60)}, set_down(0.02, -0.1, random.uniform(0, 6)), 0.25}},
          .seed = seed};
}

Pose camera_on(const Desk& desk, int frame) {
  Random random(desk.seed + 1000);
  const double seconds = frame / desk.frames_per_second;
  const auto sway = [&](double size, double radians_per_s) {
    const double rate = radians_per_s * random.uniform(0.8, 1.2);
    return size * std::sin(rate * seconds + random.uniform(0, 2 * std::numbers::pi));
  };
  const double bearing = sway(0.5, 0.7);
  const double range = 0.55 + sway(0.06, 1);
  const double pitch = 0.55 + sway(0.1, 0.9);
  Vec3 shake;
  for (double& angle : shake) angle = sway(0.04, 4);
  Pose pose = set_down(0, 0, bearing) * Eigen::Translation3d(0, 0, 0.05) * Eigen::AngleAxisd(pitch, Vec3::UnitY()) *
              small_motion({-range, 0, 0}, shake);
  return pose.rotate(Eigen::Matrix3d{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}});
}

Pose object_on(const Desk& desk, int object, int frame) {
  const DeskObject& thing = desk.objects[object];
  const double seconds = std::clamp(frame / desk.frames_per_second, thing.pushed.from_s, thing.pushed.until_s);
  return Eigen::Translation3d((seconds - thing.pushed.from_s) * thing.push) * thing.start;
}

std::vector<Pose> drifting_odometry(const Desk& desk) {
  Random random(desk.seed + 2000);
  const double scale = 1 + random.normal(0.04);
  const Vec3 creep = normal_draws(random, 0.004) / desk.frames_per_second;
  const Vec3 veer = normal_draws(random, 0.008) / desk.frames_per_second;
  std::vector<Pose> path{camera_on(desk, 0)};
  for (int frame = 1; frame < desk.frames; ++frame) {
    Pose step = camera_on(desk, frame - 1).inverse() * camera_on(desk, frame);
    step.translation() *= scale;
    const Vec3 shift = creep + normal_draws(random, 0.0005);
    path.push_back(path.back() * step * small_motion(shift, veer + normal_draws(random, 0.001)));
  }
  return path;
}

Clip clip_of(const Desk& desk) {
  Clip clip{.camera = desk.camera, .depth_units_per_meter = desk.has_depth ? 1000.0 : 0.0};
  for (int number = 0; number < desk.frames; ++number) {
    ClipFrame& frame = clip.frames.emplace_back(ClipFrame{number / desk.frames_per_second});
    frame.image.name = std::to_string(number);
    if (desk.has_depth) frame.depth = frame.image;
  }
  clip.frames.front().map_from_camera = camera_on(desk, 0);
  Random random(desk.seed + 3000);
  for (const DeskObject& object : desk.objects) {
    const Vec3 shift = normal_draws(random, 0.004);
    clip.known.push_back({object.model.name, object.start * small_motion(shift, normal_draws(random, 0.03))});
  }
  return clip;
}

}  // namespace lastseen::sim
