#include "perception/motion/lifting/box_inference.h"

#include <Eigen/LU>
#include <limits>
#include <numbers>

namespace lastseen {

namespace {

constexpr double kCutEdgeWeight = 1e-3;
constexpr int kYawSteps = 24;

/// The normal, on the map and pointing inward, of the plane through the eye and an edge.
Vec3 edge_normal(const RectangleView& view, int edge) {
  const Camera& camera = view.camera;
  const Vec3 normal = edge % 2 == 0 ? Vec3(1, 0, (camera.cx - view.edges[edge]) / camera.fx)
                                    : Vec3(0, 1, (camera.cy - view.edges[edge]) / camera.fy);
  return view.map_from_camera.linear() * normal.normalized() * (edge < 2 ? 1 : -1);
}

}  // namespace

InferredBox infer_box(const RectangleView& view, const Vec3& size, double yaw) {
  // A box touches a plane when its centre is as far from it as its farthest corner reaches. That picks the corner
  // for any attitude of the camera, where the paper has a table of 16 viewpoints.
  const Eigen::Matrix3d box_from_map = Eigen::AngleAxisd(-yaw, Vec3::UnitZ()).toRotationMatrix();
  Eigen::Matrix<double, 4, 3> normals;
  Eigen::Vector4d reaches;
  for (int edge = 0; edge < 4; ++edge) {
    const Vec3 normal = edge_normal(view, edge) * (view.cut[edge] ? kCutEdgeWeight : 1);
    normals.row(edge) = normal;
    reaches[edge] = (box_from_map * normal).cwiseAbs().dot(size) / 2;
  }
  const Vec3 offset = (normals.transpose() * normals).partialPivLu().solve(normals.transpose() * reaches);
  return {{view.eye() + offset, size, yaw}, (normals * offset - reaches).squaredNorm() / size.squaredNorm()};
}

std::optional<double> stated_yaw(const RectangleView& view, const Vec3& position) {
  if (!view.rectangle->viewpoint || !std::isfinite(*view.rectangle->viewpoint)) return std::nullopt;
  const Vec3 toward = position - view.eye();
  return *view.rectangle->viewpoint + std::atan2(toward.y(), toward.x());
}

double yaw_by_shape(std::span<const RectangleView* const> views, const Vec3& size) {
  double best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (int step = 0; step < kYawSteps; ++step) {
    const double yaw = std::numbers::pi * step / kYawSteps;
    double misfit = 0;
    for (const RectangleView* view : views) misfit += infer_box(*view, size, yaw).misfit;
    if (misfit < least) {
      least = misfit;
      best = yaw;
    }
  }
  return best;
}

Cuboid box_from_rectangle(const RectangleView& view, const Vec3& size) {
  const std::optional<double> yaw = stated_yaw(view, view.eye() + view.ray(view.centre()));
  if (!yaw) return infer_box(view, size, yaw_by_shape(std::array{&view}, size)).box;
  // The bearing of the rectangle's middle is only near that of the object's.
  return infer_box(view, size, stated_yaw(view, infer_box(view, size, *yaw).box.position).value_or(*yaw)).box;
}

double depth_by_size(const RectangleView& view, const Vec3& size) {
  return std::max(view.depth_of(box_from_rectangle(view, size).position), size.minCoeff());
}

}  // namespace lastseen
