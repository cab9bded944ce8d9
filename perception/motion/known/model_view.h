#pragma once

#include <optional>

#include "perception/motion/known/edge_model.h"
#include "perception/shapes/raster.h"

namespace lastseen::known {

using Pixel = Eigen::Vector2f;

struct EdgeSample {
  Point point = Point::Zero();   ///< In the body frame.
  Pixel normal = Pixel::Zero();  ///< Across the edge, in the image.
};

/// What shows of a model from one pose. Poses near that one share it.
class ModelView {
 public:
  ModelView(const EdgeModel& model, const Camera& camera, const Pose& camera_from_body);

  /// Spread evenly over the salient edges and the silhouette, inside the image.
  const std::vector<EdgeSample>& edges() const { return edges_; }
  /// On a grid of pixels, in the body frame.
  const std::vector<SurfacePoint>& surface() const { return surface_; }
  /// The part of the image that it may cover.
  const Eigen::AlignedBox2f& bounds() const { return bounds_; }
  std::optional<SurfacePoint> surface_at(const Pixel& pixel) const;

 private:
  /// These take the raster's pixels.
  int triangle_at(const Pixel& at) const;
  float depth_at(const Pixel& at) const;
  bool shows_outline(const Pixel& at, const Pixel& outward, float depth) const;
  bool shows_crease(const Pixel& at, const Pixel& normal, float depth) const;
  void sample_edges();
  void sample_surface();

  const EdgeModel* model_;
  Camera camera_;
  LocalPose camera_from_body_;
  Eigen::AlignedBox2f bounds_;
  float scale_ = 1;  ///< The raster's pixels to one of the image.
  Camera window_;
  Raster raster_;
  std::vector<EdgeSample> edges_;
  std::vector<SurfacePoint> surface_;
};

}  // namespace lastseen::known
