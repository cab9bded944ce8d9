#pragma once

#include "core/clip.h"

namespace lastseen::vo {

/// What came of a frame's images.
enum class FrameFate { kNoImage, kBlank, kNoDepth, kUsed };

/// What the median shift of features from the left image to the right one says is wrong with a pair.
struct PairFault {
  Warning warning;
  bool useless = false;  ///< Any depth from it would be false.
};
std::optional<PairFault> pair_fault(const Vec2& shift);

/// Names the frames that were blank or stay without a pose, and says why.
std::vector<Warning> path_warnings(const std::vector<FrameFate>& fates, const CameraPath& given, const CameraPath& path,
                                   bool single_camera);

}  // namespace lastseen::vo
