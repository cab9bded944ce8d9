#pragma once

#include <memory>
#include <vector>

#include "change_detection/depth/view.h"

namespace lastseen {

/// A coarse look at one frame, for telling whether poses and depth make sense at all before anything is aligned.
struct DownsampledFrame {
  Camera camera;
  std::shared_ptr<const DepthImage> depth;
  Pose pose = Pose::Identity();
  float scale = 1;  ///< Multiplies the depth.

  static DownsampledFrame of(const Camera& camera, const DepthImage& depth, const Pose& pose);
  static DownsampledFrame of(const View& view, const Pose& pose);

  /// A grid of its readings, in the camera's frame.
  std::vector<Point> points(int stride = 5) const;
};

using DownsampledFrames = std::vector<DownsampledFrame>;

/// What some frames say of the points of others, with room for poses that are off by 10 cm and 3 degrees.
struct Agreement {
  double points = 0;
  // A point that several frames have a verdict on is shared out among those verdicts.
  double agreed = 0;
  double contradicted = 0;  ///< Seen through.
  double exact = 0;         ///< The part of `agreed` that needs next to none of that room.

  double compared() const { return agreed + contradicted; }
  double share_agreed() const { return agreed / std::max(1.0, points); }
  /// Among the points that could be compared.
  double share_contradicted() const { return contradicted / std::max(1.0, compared()); }
  /// Near 1 where all lies on top of each other, and below 0 for poses that are wrong.
  double fit() const { return (exact - 2 * contradicted) / std::max(1.0, points); }
  /// The same among the points that could be compared.
  double sharpness() const { return (exact - 2 * contradicted) / std::max(1.0, compared()); }
};

/// No frame is asked about its own points.
Agreement agreement_of(const DownsampledFrames& subjects, const DownsampledFrames& witnesses);

}  // namespace lastseen
