#pragma once

#include "change_detection/checks/downsampled_frame.h"
#include "change_detection/memory/location_memory.h"
#include "change_detection/options.h"
#include "core/diagnosis.h"

namespace lastseen {

/// A sweep to be checked, with its poses on the map, and how it lies to its location.
struct CheckedSweep {
  SweepNumber number = 0;
  std::vector<Frame> frames;
  Pose local_from_map = Pose::Identity();
  /// What an importer applied to the poses that it read, in which any mistake lies.
  Pose map_from_recording = Pose::Identity();
  bool any_way_up = false;  ///< It is yet to be levelled.
};

// A few frames of each, in the location's own frame.
DownsampledFrames downsample(const LocationMemory& memory, ImageSource& images);
DownsampledFrames downsample(const CheckedSweep& sweep, ImageSource& images, const ChangeOptions& options);

/// Whether two sweeps largely show the same surfaces, and neither sees through the other's.
bool show_the_same(const DownsampledFrames& one, const DownsampledFrames& other);

/// The turn about z and the level shift that lay a sweep onto known frames, if one clearly does. The `expected` move is
/// preferred if it fits about as well.
std::optional<Pose> find_placement(const DownsampledFrames& sweep, const DownsampledFrames& known,
                                   const std::optional<Pose>& expected);

/// Whether a sweep is blank, or contradicts itself or its location even once it is aligned. The usual mistakes are
/// tried on it. The memory and the location's outline may be empty.
Diagnosis diagnose(const CheckedSweep& sweep, const LocationMemory& memory, const Polygon& outline, ImageSource& images,
                   const ChangeOptions& options);

}  // namespace lastseen
