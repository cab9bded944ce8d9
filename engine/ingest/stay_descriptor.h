#pragma once

#include "change_detection/detector.h"
#include "engine/shapes/fitting.h"
#include "perception/describer.h"
#include "storage/derived/specimens.h"

namespace lastseen {

/// What is stored of a new stay besides its sightings.
struct StayDescriptor {
  std::string picture;
  std::vector<PackedView> views;
  std::string descriptor;
  Describer::Description description;
  std::int64_t registry = 0;
  Fit fit;
};

using StayDescriptors = std::map<StayId, StayDescriptor>;

/// Without its fit.
StayDescriptor describe_stay(const NewStay& stay, const Describer& describer);

}  // namespace lastseen
