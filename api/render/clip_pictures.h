#pragma once

#include <optional>

#include "core/image.h"
#include "engine/views/clip_view.h"

namespace lastseen {

/// A frame's image, or a blank where there is none, with each object's box in the colour of its track.
ColorImage draw_clip_frame(const ClipView& view, int frame);

/// The paths of the camera and the objects from above, with the boxes as they are in a frame, or else each one's last.
ColorImage draw_top_view(const ClipView& view, std::optional<int> frame);

/// The top view beside a few frames.
ColorImage draw_clip(const ClipView& view);

}  // namespace lastseen
