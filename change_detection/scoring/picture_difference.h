#pragma once

#include "change_detection/segmentation/segment.h"

namespace lastseen {

/// How two pictures differ, as mean distances between the logarithms of their colours.
struct PictureDifference {
  float inside = 0;
  float around = 0;
};

/// Compares the segment's best view with what the loaded views of another sweep show in its place. A thing that is
/// only misread still shows in their colour images. Nothing without usable colour in both.
std::optional<PictureDifference> picture_difference(const Segment& segment, const std::vector<Sample>& changed,
                                                    const Views& others, ImageSource& images, LightMatcher& light);

}  // namespace lastseen
