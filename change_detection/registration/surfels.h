#pragma once

#include <map>
#include <optional>
#include <unordered_map>
#include <vector>

#include "change_detection/depth/image_source.h"

namespace lastseen {

/// A small flat piece of surface.
struct Surfel {
  Point point = Point::Zero();
  Point normal = Point::Zero();  ///< Towards the camera.
  float depth = 0;               ///< From the camera that saw it; 0 where the surface is not flat.
  std::optional<Rgb> color;      ///< In the light that it was first seen in.

  bool valid() const { return depth > 0; }
  /// Which of the six ways along the axes it faces most.
  int facing() const;
};

/// The surfels of one view on a grid, in its camera's frame and before any depth scale.
struct SurfelGrid {
  static constexpr int kStep = 8;
  Image<Surfel> surfels;
  std::vector<float> roughness_m;  ///< How far each one's readings lie from its plane.
};

SurfelGrid fit_surfels(const View& view, const Noise& hint, float max_range_m);

/// What sweeps are aligned with: one surfel for each cube of a grid and each way of facing. A surfel stays where it
/// was first seen for as long as its surface does, which keeps the location's frame from creeping.
class SurfelMap {
 public:
  static constexpr float kSpacingM = 0.1F;

  explicit SurfelMap(std::vector<Surfel> surfels);

  const std::vector<Surfel>& surfels() const { return surfels_; }
  /// Indices of those that are in its view and face it.
  std::vector<int> seen_by(const View& view) const;
  /// The one that faces up in the cube that holds a point.
  const Surfel* level_at(const Point& point) const;

  /// `surfel` is in the location's frame.
  void add(const Surfel& surfel);
  void paint(int index, const Rgb& color) { surfels_[index].color = color; }
  /// Those that the views do not see through.
  std::vector<Surfel> surviving(const Views& views, ImageSource& images, float min_gap_m) const;

 private:
  struct Tile {
    Box box;
    std::vector<int> members;
  };

  void index(int surfel);

  std::vector<Surfel> surfels_;
  std::array<std::unordered_map<std::uint64_t, int>, 6> by_voxel_;  ///< For each way of facing.
  std::map<std::uint64_t, Tile> tiles_;
};

}  // namespace lastseen
