#pragma once

#include "core/specimen.h"

namespace lastseen {

ColorImage stretched(const ColorImage& picture, int width, int height);

/// The thing in the middle of a grey square, as networks are shown it.
ColorImage framed(const Cutout& cutout, int side);

/// The thing that a photograph is of, taken to be what differs from its edges. If nothing does, the whole.
Cutout subject_of(const ColorImage& photo);

/// A unit vector of how a thing's pixels are spread over hue and brightness. Its bins are wide and soft, and in
/// logarithms, so that a change of light moves it little.
Eigen::VectorXf soft_histogram(const Cutout& cutout);

}  // namespace lastseen
