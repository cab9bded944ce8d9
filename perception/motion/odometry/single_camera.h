#pragma once

#include "perception/motion/odometry/world.h"

namespace lastseen::vo {

/// Carries the path of a camera without depth over the frames that have no pose. Only given poses can tell its scale,
/// so they are views of its world as they come.
class SingleCamera {
 public:
  explicit SingleCamera(const Setup& setup) : setup_(&setup), world_(setup) {}

  const World& world() const { return world_; }

  /// The tracks already hold their sightings in this frame.
  void add(int frame, const std::optional<Pose>& given, const std::vector<Rectangle>& masked, Tracks& tracks);

  /// Fills the empty places of a path that it has a pose for.
  void fill(CameraPath& path) const;

  /// Whether most features that show parallax between given poses miss their epipolar lines.
  bool contradicted() const { return 2 * contradicting_ > judged_; }

 private:
  std::optional<Pose> locate(int frame, const std::vector<Rectangle>& masked, const Tracks& tracks) const;
  std::optional<Pose> unmoved(int frame, const Tracks& tracks) const;
  void bend_towards(int frame, const Pose& estimated, const Pose& given);
  void judge(int frame, const Tracks& tracks);
  void look_back(int frame, const Tracks& tracks);

  const Setup* setup_;
  World world_;
  std::optional<Pose> map_from_world_;  ///< The first given pose, which keeps the numbers small.
  int last_given_ = -1;
  int judged_ = 0;
  int contradicting_ = 0;
};

}  // namespace lastseen::vo
