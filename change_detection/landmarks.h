#pragma once

#include <unordered_map>
#include <vector>

#include "change_detection/survey.h"

namespace lastseen {

/// A small flat piece of surface.
struct Patch {
  Point point = Point::Zero();
  Point normal = Point::Zero();  ///< Towards the camera; zero where the surface is not flat.
  float depth = 0;               ///< From the camera that saw it.

  bool valid() const { return depth > 0; }
};

/// The patches of one view on a grid, in its camera's frame.
struct PatchGrid {
  static constexpr int kStep = 8;
  Image<Patch> patches;
  /// How rough flat surfaces are, in units of the nominal noise; 0 when too few were seen.
  float roughness = 0;
};

PatchGrid fit_patches(const View& view, const Noise& nominal, float max_range_m);

/// What sweeps are aligned with: one patch for each cube of a grid. A patch stays where it was first seen for as
/// long as its surface does, which keeps the location's frame from creeping.
class Landmarks {
 public:
  static constexpr float kSpacingM = 0.1F;

  explicit Landmarks(std::vector<Patch> patches);

  const std::vector<Patch>& patches() const { return patches_; }
  void add(const View& view, const PatchGrid& grid);
  /// The patches that `survey` does not see through.
  std::vector<Patch> surviving(const Survey& survey, float min_gap_m) const;

 private:
  std::vector<Patch> patches_;
  std::unordered_map<std::uint64_t, std::size_t> by_voxel_;
};

}  // namespace lastseen
