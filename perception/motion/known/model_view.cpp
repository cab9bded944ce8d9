#include "perception/motion/known/model_view.h"

#include <algorithm>
#include <cmath>

namespace lastseen::known {

namespace {

constexpr float kRasterPx = 200;
constexpr float kNearPlaneM = 0.02F;
constexpr int kEdgeSpacingPx = 5;
constexpr std::size_t kMostEdgeSamples = 240;
constexpr int kSurfaceSpacingPx = 12;
/// Of the model's radius: the least step in depth that makes an outline.
constexpr float kOutlineStep = 0.1F;
constexpr float kSameFaceCosine = 0.98F;

Eigen::AlignedBox2f image_bounds(const Mesh& mesh, const Camera& camera, const LocalPose& camera_from_body) {
  Eigen::AlignedBox2f bounds;
  for (const Point& vertex : mesh.vertices) {
    const Point point = camera_from_body * vertex;
    if (point.z() > kNearPlaneM) bounds.extend(camera.project(point));
  }
  return bounds.intersection({Pixel::Zero(), Pixel(camera.width - 1, camera.height - 1)});
}

}  // namespace

ModelView::ModelView(const EdgeModel& model, const Camera& camera, const Pose& camera_from_body)
    : model_(&model),
      camera_(camera),
      camera_from_body_(camera_from_body.cast<float>()),
      bounds_(image_bounds(model.mesh, camera, camera_from_body_)) {
  constexpr float kLeastPx = 8;
  if (bounds_.isEmpty() || bounds_.sizes().maxCoeff() < kLeastPx) return;
  scale_ = std::min(kRasterPx / bounds_.sizes().maxCoeff(), 2.0F);
  const Pixel size = bounds_.sizes() * scale_;
  const Pixel centre = (Pixel(camera.cx, camera.cy) - bounds_.min()) * scale_;
  window_ = {static_cast<int>(size.x()) + 2,
             static_cast<int>(size.y()) + 2,
             camera.fx * scale_,
             camera.fy * scale_,
             centre.x(),
             centre.y()};
  raster_ = rasterise(model.mesh, window_, camera_from_body_);
  sample_edges();
  sample_surface();
}

int ModelView::triangle_at(const Pixel& at) const {
  const Pixel shifted = at.array() + 0.5F;
  if (!(shifted.minCoeff() >= 0 && shifted.x() < window_.width && shifted.y() < window_.height)) return -1;
  return raster_.triangle(static_cast<int>(shifted.x()), static_cast<int>(shifted.y()));
}

float ModelView::depth_at(const Pixel& at) const {
  if (triangle_at(at) < 0) return std::numeric_limits<float>::infinity();
  const Eigen::Vector2i nearest = (at.array() + 0.5F).cast<int>();
  return raster_.depth(nearest.x(), nearest.y());
}

std::optional<SurfacePoint> ModelView::surface_at(const Pixel& pixel) const {
  constexpr float kLeastFacing = 0.15F;
  const int triangle = triangle_at((pixel - bounds_.min()) * scale_);
  if (triangle < 0) return std::nullopt;
  const LocalPose body_from_camera = camera_from_body_.inverse();
  const Point eye = body_from_camera.translation();
  const Point ray = body_from_camera.linear() * camera_.point_at(pixel.x(), pixel.y(), 1).normalized();
  const Point& normal = model_->normals[triangle];
  if (std::abs(normal.dot(ray)) < kLeastFacing) return std::nullopt;
  const Point& corner = model_->mesh.vertices[model_->mesh.triangles[triangle][0]];
  return SurfacePoint{eye + ray * normal.dot(corner - eye) / normal.dot(ray), normal};
}

bool ModelView::shows_outline(const Pixel& at, const Pixel& outward, float depth) const {
  const float behind = depth + kOutlineStep * static_cast<float>(model_->radius);
  return depth_at(at + 1.5F * outward) > behind && depth_at(at + 3 * outward) > behind;
}

/// Between two faces that are flat for some pixels: the wrinkles of a scanned surface make no edge in an image.
bool ModelView::shows_crease(const Pixel& at, const Pixel& normal, float depth) const {
  const std::array faces{triangle_at(at - 5 * normal), triangle_at(at - 1.5F * normal), triangle_at(at + 1.5F * normal),
                         triangle_at(at + 5 * normal)};
  if (std::ranges::min(faces) < 0) return false;
  const auto cosine = [&](int i) { return std::abs(model_->normals[faces[i]].dot(model_->normals[faces[i + 1]])); };
  const float gap = std::min(std::abs(depth_at(at - normal) - depth), std::abs(depth_at(at + normal) - depth));
  return gap < 4 * depth / window_.fx && cosine(0) > kSameFaceCosine && cosine(2) > kSameFaceCosine &&
         cosine(1) < kSharpCosine;
}

void ModelView::sample_edges() {
  std::vector<Point> points;
  for (const Point& vertex : model_->mesh.vertices) points.push_back(camera_from_body_ * vertex);
  const LocalPose body_from_camera = camera_from_body_.inverse();
  const Eigen::AlignedBox2f inside(Pixel::Constant(-0.5F), bounds_.sizes() * scale_ + Pixel::Constant(0.5F));
  Image<std::uint8_t> taken(window_.width / kEdgeSpacingPx + 1, window_.height / kEdgeSpacingPx + 1);
  for (const MeshEdge& edge : model_->edges) {
    const Point& from = points[edge.from];
    const Point& to = points[edge.to];
    const Point sight = from.cross(to);
    const float side = sight.dot(points[edge.wings[0]]);
    const bool outline = side * sight.dot(points[edge.wings[1]]) > 0;
    if ((!outline && !edge.sharp) || std::min(from.z(), to.z()) < kNearPlaneM) continue;
    const Pixel outward = Pixel(sight.x() / window_.fx, sight.y() / window_.fy).normalized() * (side > 0 ? -1 : 1);
    const float length = std::min((window_.project(to) - window_.project(from)).norm(), 10 * kRasterPx);
    const int count = 1 + static_cast<int>(length / kEdgeSpacingPx);
    for (int i = 0; i < count; ++i) {
      const Point point = from + (to - from) * ((static_cast<float>(i) + 0.5F) / static_cast<float>(count));
      const Pixel at = window_.project(point);
      if (!inside.contains(at)) continue;
      std::uint8_t& cell = taken(static_cast<int>(at.x()) / kEdgeSpacingPx, static_cast<int>(at.y()) / kEdgeSpacingPx);
      if (cell != 0 || !(outline ? shows_outline(at, outward, point.z()) : shows_crease(at, outward, point.z())))
        continue;
      cell = 1;
      edges_.push_back({body_from_camera * point, outward});
    }
  }
  if (edges_.size() <= kMostEdgeSamples) return;
  for (std::size_t i = 0; i < kMostEdgeSamples; ++i) edges_[i] = edges_[i * edges_.size() / kMostEdgeSamples];
  edges_.resize(kMostEdgeSamples);
}

void ModelView::sample_surface() {
  for (int v = kSurfaceSpacingPx / 2; v < window_.height; v += kSurfaceSpacingPx)
    for (int u = kSurfaceSpacingPx / 2; u < window_.width; u += kSurfaceSpacingPx)
      if (const auto point = surface_at(bounds_.min() + Pixel(u, v) / scale_)) surface_.push_back(*point);
}

}  // namespace lastseen::known
