#pragma once

#include <functional>
#include <vector>

#include "change_detection/memory/location_memory.h"
#include "change_detection/options.h"
#include "change_detection/scoring/score.h"
#include "change_detection/segmentation/pointing.h"
#include "core/specimen.h"

namespace lastseen {

/// A stay as one sweep shows it, in the map's frame.
struct StaySighting {
  SweepNumber sweep = 0;
  Source source = Source::kPropagated;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  Pose viewpoint = Pose::Identity();
  double confidence = 1;  ///< The chance that the stay is a real thing.
};

/// `position` and `view` are in the frame whose origin is given.
StaySighting sighting_of(const Surface& surface, Source source, const Point& position, const View& view,
                         const Vec3& origin);

struct NewStay {
  StayId id = 0;
  /// Newest first. A forward or pointed stay has one; a backward stay has one in each earlier sweep that was found to
  /// show it.
  std::vector<StaySighting> sightings;
  Specimen specimen;
  KeyFrame pictured_in;
  FramePart part;  ///< What its picture shows of that frame, without the margin.
};

/// A change that was proposed and weighed, whatever came of it.
struct Candidate {
  SweepNumber sweep = 0;  ///< The one that shows it.
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  ChangeEvidence evidence{};
};

struct Changes {
  LocationMemory memory;
  std::vector<KeyFrame> key_frames;  ///< Of this sweep.
  Coverage coverage;
  std::vector<NewStay> found;
  std::vector<std::pair<StayId, StaySighting>> confirmed;
  std::map<std::int64_t, StayId> pointed;  ///< By the id of the pointing.
  std::vector<Warning> warnings;
  std::vector<std::pair<const char*, double>> seconds;  ///< For each stage.
  SweepQuality quality;
  std::vector<Candidate> candidates;
};

struct SweepInput {
  SweepNumber number = 0;
  std::vector<Frame> frames;
  std::vector<Pointing> pointings;
  SweepReader reader;
  /// Gives a new stay its id. Ids are only ever compared for equality.
  std::function<StayId(const NewStay&)> identify;
};

/// Compares a sweep with its location's memory, both ways, after Bore et al. Sweeps must come in order of time.
/// The result does not depend on the number of threads or on what is in the cache.
Changes detect_changes(LocationMemory memory, const SweepInput& sweep, RangeCache& cache, const ChangeOptions& options);

}  // namespace lastseen
