#pragma once

#include "perception/shapes/scan.h"

namespace lastseen::shaping {

/// The views of one stay, each shifted to agree with the others. Their mean place is kept.
Scans settled(Scans scans);

/// The turn about z and the shift that lay a stay's views on those known, if there is just one that fits.
std::optional<LocalPose> known_from_stay(const Scans& known, const Scans& stay);

}  // namespace lastseen::shaping
