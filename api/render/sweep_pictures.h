#pragma once

#include "change_detection/depth/cloud_tools.h"
#include "engine/views/sweep_scene.h"
#include "formats/clouds/cloud_files.h"

namespace lastseen {

/// Pictures and clouds of a sweep, with its detections in the colours of Bore et al.: forward green, backward red and
/// propagated yellow. Pointed ones are blue.
class SweepPictures {
 public:
  explicit SweepPictures(SweepScene scene);

  /// A PNG of up to 24 frames, those that show detections first.
  std::string overview() const;
  /// A PNG at the size of the depth image.
  std::string frame(std::int64_t number) const;
  /// A point for about every 2 cm, on the map.
  std::vector<ColoredPoint> cloud() const;

  struct TopView {
    std::string png;  ///< Black where nothing was seen.
    Eigen::AlignedBox2d bounds;
  };
  /// What lies below the camera, from above.
  TopView top_view() const;

 private:
  struct Mark {
    std::string label;
    Rgb color;
    Point centre;
    PointIndex points;
    float reach_m;
  };
  struct Painted {
    Camera camera;
    DepthImage depth;
    ColorImage color;
    std::vector<Eigen::AlignedBox2i> marks;
  };

  LocalPose pose_of(const Frame& frame) const;
  Painted paint(const Frame& frame, int factor) const;
  ColorImage labelled(const Frame& frame, int factor) const;

  SweepScene scene_;
  std::vector<Mark> marks_;
};

}  // namespace lastseen
