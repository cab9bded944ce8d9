#pragma once

#include "perception/motion/lifting/rectangle_view.h"
#include "perception/motion/options.h"

namespace lastseen {

/// Only the surest of a frame are used, since assignment takes cubic time.
constexpr std::size_t kMostRectanglesInFrame = 200;

/// Joins the rectangles of successive frames (section 5 of the paper), and drops tracks that are brief or unsure.
std::vector<RectangleTrack> associate_rectangles(const Clip& clip, const CameraPath& path,
                                                 const RectangleFeatures& features, const LiftingOptions& options);

}  // namespace lastseen
