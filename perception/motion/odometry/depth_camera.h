#pragma once

#include "perception/motion/odometry/feature_tracker.h"
#include "perception/motion/odometry/movers.h"

namespace lastseen::vo {

/// The rectangles that restrict what a frame's features are used for.
struct FrameMasks {
  std::vector<Rectangle> not_world;
  const std::vector<Rectangle>* movers_within = nullptr;  ///< Null allows movers anywhere.
};

/// Follows a stereo or depth camera by its images alone, and the movers that it sees.
class DepthCamera {
 public:
  DepthCamera(const Setup& setup, bool retrack)
      : setup_(&setup), retrack_(retrack), world_(setup), movers_(setup, world_) {}
  DepthCamera(const DepthCamera&) = delete;
  DepthCamera& operator=(const DepthCamera&) = delete;

  /// Continues the run with this frame, or changes nothing. `hint` is this camera from the last one, if known.
  bool follow(const TrackerFrame& frame, const FrameMasks& masks, const std::optional<Pose>& hint,
              FeatureTracker& tracker);

  /// Begins a new run, unrelated to the one before.
  void restart(const TrackerFrame& frame, FeatureTracker& tracker);

  void end_run();

  /// Of those that have ended.
  const std::vector<Views>& runs() const { return runs_; }
  const std::vector<MoverPiece>& pieces() const { return movers_.ended(); }

 private:
  Guesses guesses(const Tracks& tracks, int frame, const Pose& camera_from_world) const;

  const Setup* setup_;
  bool retrack_;
  World world_;
  Movers movers_;
  std::vector<Views> runs_;
};

/// Where a track would be if it kept its pace across the image.
Vec2 extrapolate(const Setup& setup, const Track& track, int frame);

}  // namespace lastseen::vo
