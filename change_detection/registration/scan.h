#pragma once

#include "change_detection/registration/surfels.h"

namespace lastseen {

/// A surfel that stands for some area.
struct SurfelSample {
  Point point;
  Point normal;
  float depth = 0;
  float area_m2 = 0;
};

/// A few of the surfels for each way of facing, so that a floor does not crowd out a chair's leg. `facings` and
/// `samples` go together.
std::vector<SurfelSample> sample_by_facing(const std::vector<SurfelSample>& samples, const std::vector<int>& facings);

/// A frame as alignment works with it. Its points are in its camera's frame, before any depth scale.
struct RangeScan {
  View view;  ///< Loaded, and where it was when alignment began.
  SurfelGrid grid;
  std::vector<SurfelSample> samples;
  Point centre = Point::Zero();  ///< Of the samples.
  float radius_m = 1;            ///< Their root mean square distance from it.
  bool slides = false;           ///< It shows little but one plane, along which its depth fits anywhere.
};

RangeScan scan_of(const View& view, const Noise& hint, float max_range_m);

/// Where a scan is put.
struct ScanPose {
  LocalPose local_from_camera = LocalPose::Identity();
  float depth_scale = 1;

  static ScanPose of(const KeyFrame& key) { return {key.local_from_camera, key.depth_scale}; }
  Point operator*(const Point& point) const { return local_from_camera * (depth_scale * point); }
  View applied_to(const View& view) const;
};

using ScanPoses = std::vector<ScanPose>;

}  // namespace lastseen
