#include "perception/motion/boxes/visibility.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

bool is_in_image(const Camera& camera, const Pose& map_from_camera, const Cuboid& box) {
  const Pose camera_from_map = map_from_camera.inverse();
  const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(), Eigen::Vector2f(camera.width, camera.height));
  return std::ranges::all_of(corners_of(box), [&](const Vec3& corner) {
    const Point point = (camera_from_map * corner).cast<float>();
    return point.z() > 0 && image.contains(camera.project(point));
  });
}

bool stands_before(const Cuboid& other, const Vec3& eye, const Cuboid& box) {
  const Vec3 sight = box.position - eye;
  const double share = (other.position - eye).dot(sight) / sight.squaredNorm();
  return share > 0 && share < 1 && (other.position - eye - share * sight).norm() < other.size.norm() / 2;
}

}  // namespace

bool should_be_visible(const BoxScene& scene, int frame, const Cuboid& box, const std::vector<BoxIndex>& seen) {
  constexpr double kSameSide = 0.94;  // The cosine of 20 degrees.
  const std::optional<Pose>& pose = scene.path[frame];
  if (!pose || scene.clip.camera.width == 0 || !is_in_image(scene.clip.camera, *pose, box)) return false;
  const Vec3 sight = box.position - pose->translation();
  const auto hides = [&](const FoundBox& other) { return stands_before(other.box, pose->translation(), box); };
  const auto was_as_hard = [&](const BoxIndex& earlier) {
    if (!scene.path[earlier.frame]) return false;
    const Vec3 then = box.position - scene.path[earlier.frame]->translation();
    return then.norm() > 0.95 * sight.norm() && then.normalized().dot(sight.normalized()) > kSameSide;
  };
  return std::ranges::none_of(scene.clip.frames[frame].boxes, hides) &&
         std::any_of(seen.rbegin(), seen.rend(), was_as_hard);
}

}  // namespace lastseen
