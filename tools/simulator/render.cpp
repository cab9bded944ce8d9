#include "tools/simulator/render.h"

#include <algorithm>
#include <cmath>

#include "change_detection/depth/noise.h"

namespace lastseen::sim {
namespace {

constexpr float kFarM = 8;
constexpr float kNearM = 0.4F;

struct Hit {
  float distance = kFarM;
  Point normal = Point::Zero();
};

/// Where a ray enters a solid that has been scaled to reach from -1 to 1. It is round in its first `round` axes.
Hit enter(const Point& from, const Point& ray, int round) {
  float entry = 0;
  float exit = kFarM;
  int face = -1;
  if (round > 0) {
    const Point mask(1, 1, round == 3 ? 1 : 0);
    const float a = ray.cwiseProduct(mask).squaredNorm();
    const float b = from.cwiseProduct(mask).dot(ray);
    const float discriminant = b * b - a * (from.cwiseProduct(mask).squaredNorm() - 1);
    if (discriminant <= 0) return {};
    entry = (-b - std::sqrt(discriminant)) / a;
    exit = (-b + std::sqrt(discriminant)) / a;
  }
  for (int axis = round; axis < 3; ++axis) {
    const float side = ray[axis] > 0 ? 1 : -1;
    const float near = (-side - from[axis]) / ray[axis];
    exit = std::min(exit, (side - from[axis]) / ray[axis]);
    if (near <= entry) continue;
    entry = near;
    face = axis;
  }
  if (!(entry > 0 && entry < exit)) return {};
  const Point point = from + entry * ray;
  return {entry,
          face >= 0 ? Point(Point::Unit(face) * point[face]) : Point(point.x(), point.y(), round == 3 ? point.z() : 0)};
}

Eigen::AlignedBox2i pixels_of(const Solid& solid, const LocalPose& camera_from_body, const Camera& camera) {
  const Eigen::AlignedBox2f image(Eigen::Vector2f(0, 0), Eigen::Vector2f(camera.width - 1, camera.height - 1));
  Eigen::AlignedBox2f part;
  int behind = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Point point =
        camera_from_body *
        Box(solid.centre - solid.half, solid.centre + solid.half).corner(static_cast<Box::CornerType>(corner));
    behind += point.z() < 0.01F ? 1 : 0;
    part.extend(camera.project(point));
  }
  if (behind == 8) return {};
  part = behind > 0 ? image : Eigen::AlignedBox2f(part.min(), part.max() + Eigen::Vector2f::Ones()).intersection(image);
  return part.isEmpty() ? Eigen::AlignedBox2i() : part.cast<int>();
}

void draw(const Body& body, int index, const LocalPose& room_from_camera, const Camera& camera, Image<Hit>& hits,
          Image<int>& owners) {
  const LocalPose room_from_body = Eigen::Translation3f(body.position) * Eigen::AngleAxisf(body.yaw, Point::UnitZ());
  const LocalPose body_from_camera = room_from_body.inverse() * room_from_camera;
  for (const Solid& solid : body.solids) {
    const Eigen::AlignedBox2i part = pixels_of(solid, body_from_camera.inverse(), camera);
    const Point from = (body_from_camera.translation() - solid.centre).cwiseQuotient(solid.half);
    const Eigen::Matrix3f turn = solid.half.cwiseInverse().asDiagonal() * body_from_camera.linear();
    const int round = solid.shape == Solid::kBox ? 0 : solid.shape == Solid::kCylinder ? 2 : 3;
    for (int v = part.min().y(); v <= part.max().y(); ++v) {
      for (int u = part.min().x(); u <= part.max().x(); ++u) {
        const Hit hit = enter(from, turn * camera.point_at(u, v, 1), round);
        if (hit.distance >= hits(u, v).distance) continue;
        hits(u, v) = {hit.distance, (room_from_body.linear() * hit.normal.cwiseQuotient(solid.half)).normalized()};
        owners(u, v) = index;
      }
    }
  }
}

}  // namespace

Shot render(const Bodies& bodies, const LocalPose& room_from_camera, const Camera& camera, float noise, float light,
            Random& random) {
  Image<Hit> hits(camera.width, camera.height);
  Shot shot{{camera.width, camera.height}, {camera.width, camera.height}, {camera.width, camera.height, -1}};
  for (int i = 0; i < std::ssize(bodies); ++i) draw(bodies[i], i, room_from_camera, camera, hits, shot.body);

  // Errors are shared by blocks of pixels, as they are when a pattern is matched in windows.
  const int block = std::max(1, camera.width / 210);
  Image<Point> errors(camera.width / block + 1, camera.height / block + 1, Point::Zero());
  for (Point& error : errors.pixels)
    error = noise * Vec3(random.normal(), random.uniform(-1, 1), random.uniform(-1, 1)).cast<float>();
  const Noise model = Noise::nominal("structured_light");
  const Point sun = Point(0.4F, -0.3F, 0.87F).normalized();
  for (int v = 0; v < camera.height; ++v) {
    for (int u = 0; u < camera.width; ++u) {
      const Point& error = errors(u / block, v / block);
      const auto shifted = [&](int at, float by, int size) {
        return std::clamp(at + static_cast<int>(std::lrint(by * static_cast<float>(block) / 3)), 0, size - 1);
      };
      const Hit& sensed = hits(shifted(u, error.y(), camera.width), shifted(v, error.z(), camera.height));
      const float facing =
          std::abs(sensed.normal.dot((room_from_camera.linear() * camera.point_at(u, v, 1)).normalized()));
      float depth = sensed.distance + error.x() * model.at(sensed.distance);
      if (noise > 0) depth = 350 / std::round(350 / depth);  // Disparity comes in steps.
      shot.depth(u, v) = sensed.distance < kFarM && depth > kNearM && facing > 0.15F ? depth : 0;

      if (shot.body(u, v) < 0) continue;
      const float shade = light * (0.72F + 0.28F * std::abs(hits(u, v).normal.dot(sun))) + 0.01F * error.y();
      for (int channel = 0; channel < 3; ++channel) {
        shot.color(u, v)[channel] = static_cast<std::uint8_t>(
            std::clamp(shade * static_cast<float>(bodies[shot.body(u, v)].color[channel]), 0.0F, 255.0F));
      }
    }
  }
  return shot;
}

}  // namespace lastseen::sim
