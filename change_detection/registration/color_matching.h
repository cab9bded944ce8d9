#pragma once

#include "change_detection/registration/pose_graph.h"

namespace lastseen {

/// Matches ORB features between the colour images of scans, for where geometry alone would let them slide.
class ColorMatcher {
 public:
  explicit ColorMatcher(const ImageSource& images) : images_(images) {}

  /// Adds matches to the edges whose target slides, or to all. Only those that agree on one small motion are kept.
  void match(PoseGraph& graph, bool all);

  struct Features {
    std::vector<Point> points;              ///< In the camera's frame.
    std::vector<std::uint8_t> descriptors;  ///< 32 bytes each.
  };

 private:
  const ImageSource& images_;
  std::map<int, Features> features_;  ///< By scan.
};

}  // namespace lastseen
