#pragma once

#include <optional>

#include "change_detection/detector.h"
#include "change_detection/glimpse.h"
#include "core/polygon.h"

namespace lastseen {

/// The code of a sweep that makes sense by itself, and that no usual mistake would reconcile with its location.
constexpr std::string_view kUnlikeLocation = "unlike_location";

/// What is known of a location, in its own frame. The glimpses and the outline may be empty.
struct Surroundings {
  Glimpses glimpses;
  Polygon outline;
  Pose local_from_map = Pose::Identity();
  /// What an importer applied to the poses that it read, in which any mistake lies.
  Pose map_from_recording = Pose::Identity();
  bool any_way_up = false;                        ///< The sweep is yet to be levelled.
  std::string map_and_time = "MAP --since=TIME";  ///< For the advice to record a move of the map.
};

/// A few of the frames that a location remembers.
Glimpses glimpses_of(const LocationMemory& memory, ImageSource& images);
/// A few frames of a sweep, whose poses are on the map.
Glimpses glimpses_of(const SweepInput& sweep, const Pose& local_from_map, ImageSource& images,
                     const ChangeOptions& options);

/// Whether two sweeps largely show the same surfaces, and neither sees through the other's.
bool show_the_same(const Glimpses& one, const Glimpses& other);

struct Diagnosis {
  bool holds = false;  ///< It should not be believed: it is blank, or contradicts itself or its location.
  std::optional<Warning> warning;
};

/// The sweep's poses are on the map. The usual mistakes are tried, and the one that fits is named with the flag of
/// the importers that mends it.
Diagnosis diagnose(const SweepInput& sweep, const Surroundings& setting, ImageSource& images,
                   const ChangeOptions& options);

}  // namespace lastseen
