#pragma once

#include "change_detection/depth/cloud_tools.h"
#include "engine/queries/queries.h"
#include "formats/clouds/cloud_files.h"

namespace lastseen {

/// A stay's points in its location's frame; empty for a supplied detection.
struct PlacedSpecimen {
  std::vector<Vec3> points;
  std::vector<Rgb> colors;
};
PlacedSpecimen placed_specimen(Database& database, StayId stay);

/// Throws, with the reason, if it has none.
void require_images(const SweepRecord& sweep);

/// Pictures and clouds of a sweep, with its detections in the colours of Bore et al.: forward green, backward red and
/// propagated yellow. Pointed ones are blue. It needs the queries only while it is constructed.
class SweepViews {
 public:
  SweepViews(const Queries& queries, SweepRecord sweep);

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
  /// What lies below the camera, from above and without marks.
  TopView top_view() &&;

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

  Store& store_;
  SweepRecord sweep_;
  Pose map_from_local_;
  Vec3 origin_;                ///< Of the single-precision points, in the location's frame.
  std::vector<Frame> frames_;  ///< With their best poses in the location's frame.
  std::vector<Mark> marks_;
};

}  // namespace lastseen
