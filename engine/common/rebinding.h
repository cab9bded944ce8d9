#pragma once

#include <functional>
#include <set>

#include "engine/common/ids.h"
#include "storage/derived/detections.h"
#include "tracker/state/belief.h"

namespace lastseen {

// Redoing change detection may segment a sweep differently, so what referred to a detection is bound again by its box.

/// From 1 for equal boxes down to 0 for those that are too unlike to be one thing.
double box_likeness(const Vec3& position, const Vec3& size, const Vec3& other_position, const Vec3& other_size);

/// The stay whose detection in a sweep is most like a box.
std::optional<StayId> stay_at(Database& database, SweepNumber sweep, const Vec3& position, const Vec3& size);

/// The stay itself, or the one that has taken its place.
std::optional<StayId> present_stay(Database& database, StayId stay);

/// The object that an id stands for, also after merges or a replay that superseded it. Null if there is none.
const Object* follow(Database& database, const Belief& belief, ObjectId id);

/// Throws, naming `id`, when there is no such detection and nothing has taken its place.
DetectionRecord resolve_detection(Database& database, std::string_view id);

/// Moves the boxes that statements and retired stays have in some sweeps of a location.
void move_boxes(Database& database, LocationId location, const std::set<SweepNumber>& sweeps,
                const std::function<Vec3(const Vec3&)>& move);
/// A sweep that is processed again may be aligned otherwise than before. Its boxes then move with what it shows.
void follow_alignment(Database& database, const SweepRecord& sweep);
/// Binds the statements in a location that have lost their stays to those that have taken their places.
void bind_statements(Database& database, LocationId location);

}  // namespace lastseen
