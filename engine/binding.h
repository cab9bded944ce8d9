#pragma once

#include "engine/ids.h"
#include "storage/detections.h"

namespace lastseen {

// Redoing change detection may segment a sweep differently, so what referred to a detection is bound again by its box.

/// From 1 for equal boxes down to 0 for those that are too unlike to be one thing.
double box_likeness(const Vec3& position, const Vec3& size, const Vec3& other_position, const Vec3& other_size);

/// The stay whose detection in a sweep is most like a box.
std::optional<StayId> stay_at(Database& database, SweepNumber sweep, const Vec3& position, const Vec3& size);

/// The stay itself, or the one that has taken its place.
std::optional<StayId> present_stay(Database& database, StayId stay);

/// Throws, naming `id`, when there is no such detection and nothing has taken its place.
DetectionRecord resolve_detection(Database& database, std::string_view id);

}  // namespace lastseen
