#pragma once

#include "change_detection/depth/image_source.h"
#include "change_detection/segmentation/segment.h"

namespace lastseen {

/// A person's word that there is an object in a part of a frame, or else in a box.
struct Pointing {
  std::int64_t id = 0;
  std::optional<FramePart> part;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
};

/// What stands out from its surroundings there, or all that is there if it is flat. Nothing if there are no readings.
/// `origin` is that of the views' frame.
std::optional<Segment> segment_pointed_at(const Pointing& pointing, const Vec3& origin, const Views& views,
                                          ImageSource& images, LightMatcher& light);

}  // namespace lastseen
