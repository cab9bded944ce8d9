#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/clip.h"
#include "core/image.h"
#include "perception/motion/keypoint.h"
#include "perception/motion/options.h"

namespace lastseen {

/// Any may be empty. `left` and `right` have the size of the clip's camera; `depth` may have another resolution.
struct FrameImages {
  GreyImage left;
  GreyImage right;
  DepthImage depth;
};

struct Odometry {
  CameraPath path;
  std::vector<Trajectory> movers;
  RectangleFeatures features;
  std::vector<Warning> warnings;
};

/// The camera's path and the things that move by themselves, after Persson and Forssén, "Independently Moving Object
/// Trajectories from Sequential Hierarchical Ransac". It keeps the images of one frame only.
class Odometer {
 public:
  /// Takes the camera and the frames' times from the clip, but neither poses nor rectangles.
  Odometer(const Clip& clip, const MotionOptions& options);
  ~Odometer();

  /// The next frame in order, with its pose if that is known.
  void add(const FrameImages& images, const std::optional<Pose>& given, const std::vector<Rectangle>& rectangles);

  /// Covers the frames that were added. Call it once.
  Odometry finish();

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace lastseen
