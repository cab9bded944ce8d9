#pragma once

#include "perception/motion/known/pose_fit.h"

namespace lastseen::known {

/// Carries features into the next image by optical flow, from where `expected` puts them. Some are lost.
std::vector<SurfaceFeature> flow_features(const std::vector<SurfaceFeature>& features, const EdgeImage& before,
                                          const EdgeImage& now, const Pose& expected);

/// Drops the features that disagree with a pose, lets the rest creep to where it puts them on the body, so that an
/// early error fades, and adds corners where there are few. `view` is from that pose.
void renew_features(std::vector<SurfaceFeature>& features, const EdgeImage& image, const ModelView& view,
                    const Pose& camera_from_body);

}  // namespace lastseen::known
