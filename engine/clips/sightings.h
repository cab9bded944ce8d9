#pragma once

#include <optional>

#include "core/clip.h"
#include "core/observation.h"

namespace lastseen {

/// What a trajectory tells the map: where a labelled thing was when it was last seen. Nothing for what is known only by
/// its motion, which may be a person, or for what has vanished from that place.
std::optional<Detection> sighting_of(const Trajectory& trajectory, const CameraPath& path);

}  // namespace lastseen
