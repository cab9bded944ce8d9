#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/clip.h"
#include "perception/motion/keypoint.h"
#include "perception/motion/kinds.h"

namespace lastseen {

/// Left, top, right and bottom, in pixels. An edge's index modulo 2 is its image axis.
using RectangleEdges = Eigen::Array4d;

/// A rectangle with all that is known about how it was seen. It points into the clip and its features.
struct RectangleView {
  int frame = 0;
  double seconds = 0;
  Camera camera;
  Pose map_from_camera = Pose::Identity();
  const Rectangle* rectangle = nullptr;
  const ObjectKind* kind = nullptr;
  RectangleEdges edges = RectangleEdges::Zero();
  std::array<bool, 4> cut{};  ///< The image ends or something hides the object at this edge, and it may go on.
  double shown_height = 1;    ///< About this share of the object, from its top, is not hidden.
  std::span<const Keypoint> features;
  std::vector<RectangleEdges> covers;   ///< The rectangles of things that stand in front.
  std::vector<RectangleEdges> passers;  ///< Those among them that move by themselves.

  Vec3 eye() const { return map_from_camera.translation(); }
  Vec2 centre() const { return (edges.head<2>() + edges.tail<2>()) / 2; }
  Vec2 extent() const { return edges.tail<2>() - edges.head<2>(); }
  /// Whether both edges on an image axis are the object's own.
  bool spans(int axis) const { return !cut[axis] && !cut[axis + 2]; }
  /// Whether the object's size would fix its range.
  bool shows_size() const { return spans(0) || spans(1); }
  double depth_of(const Vec3& point) const { return map_from_camera.linear().col(2).dot(point - eye()); }
  /// The step on the map, along a pixel's ray, that adds a metre of depth.
  Vec3 ray(const Vec2& pixel) const {
    return map_from_camera.linear() * Vec3((pixel.x() - camera.cx) / camera.fx, (pixel.y() - camera.cy) / camera.fy, 1);
  }
};

/// The views of one object, in the order of time.
struct RectangleTrack {
  std::string label;
  double score = 0;
  std::vector<RectangleView> views;
};

/// The edges within the image.
RectangleEdges clipped_edges(const RectangleEdges& edges, const Camera& camera);

bool lies_in_any(std::span<const RectangleEdges> rectangles, const Vec2& pixel);

/// Intersection over union.
double rectangle_overlap(const RectangleView& a, const RectangleView& b);

/// Cuts the bottom edge if the rectangle is too flat for an upright thing of its kind, as is a chair's behind a table.
void note_hidden_foot(RectangleView& view);

/// The usable rectangles of a frame, the surest first and at most `limit`. Where a detector gave one thing two labels,
/// the surer is kept.
std::vector<RectangleView> rectangle_views(const Clip& clip, int frame, const Pose& map_from_camera,
                                           const RectangleFeatures& features, std::size_t limit);

}  // namespace lastseen
