#pragma once

#include "core/clip.h"
#include "perception/motion/odometry/pose_solver.h"

namespace lastseen::vo {

/// What the parts of the odometer know of a clip.
struct Setup {
  Rig rig;
  std::vector<double> seconds;  ///< Of each frame.
  bool outdoor = false;
  bool bundle_adjustment = true;
  int window = 0;  ///< How many views a track is judged over.
};

/// Fewer features than this do not place a camera.
constexpr std::size_t kLeastWorldTracks = 15;

/// The body that stands still, as seen in an unbroken run of frames. Its frame of reference is the caller's choice.
class World {
 public:
  explicit World(const Setup& setup) : setup_(&setup) {}

  const Views& views() const { return views_; }

  /// `camera_from_world` if the camera kept its velocity. Needs a view.
  Pose predict(int frame) const;

  /// `camera_from_world` for a frame that shows each track at `sightings`, which may be null. Those in `masked`
  /// rectangles are used only if the rest do not suffice.
  std::optional<Pose> locate(const Tracks& tracks, const std::vector<const Sighting*>& sightings,
                             const std::vector<Rectangle>& masked, const Pose& guess) const;

  /// A pinned view, and those before it, are never adjusted.
  void set_view(int frame, const Pose& camera_from_world, bool pinned);

  void adjust(const Tracks& tracks, const std::vector<Rectangle>& masked);

  /// Sets each track's `in_world`.
  void explain(Tracks& tracks) const;

 private:
  const Setup* setup_;
  Views views_;
  int last_pinned_ = -1;
};

}  // namespace lastseen::vo
