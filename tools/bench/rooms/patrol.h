#pragma once

#include <string>
#include <vector>

#include "change_detection/detector.h"

namespace lastseen {

struct StagedFrame {
  Pose pose;
  DepthImage depth;
  ColorImage color;
};

/// A thing that is known to be in a sweep.
struct KnownThing {
  std::string stay;    ///< The same for as long as it rests in one place.
  Vec3 position;       ///< The mean of its visible points.
  double size_m = 0;   ///< The diagonal of their box.
  double reach_m = 0;  ///< A detection this near is of it.
  bool plain = false;  ///< It covers enough pixels to be found.
  std::vector<Point> points;
};

struct StagedSweep {
  Camera camera;
  std::vector<StagedFrame> frames;
  std::vector<KnownThing> things;
};

/// Sweeps of one location, with the truth about them. They are made one at a time, since they are large.
struct Patrol {
  int sweeps = 0;
  std::function<StagedSweep(int)> sweep;
};

struct LabelledCandidate {
  Candidate candidate;
  bool real = false;
};

/// How the changes that a method reports compare with the truth.
struct ChangeTally {
  double sweeps = 0;
  double changes = 0;  ///< Reported as having come or gone.
  double right = 0;    ///< Those of them that are a known thing, once.
  double wanted = 0;   ///< Sightings in plain view of things that a neighbouring sweep looks through.
  double found = 0;

  void add(const ChangeTally& other);
};

struct PatrolResult {
  ChangeTally tally;
  ChangeTally octree;
  std::vector<LabelledCandidate> candidates;  ///< Without those that are only a part of a known thing, or beside one.
  std::vector<Changes> changes;               ///< For each sweep, without its memory.
};

/// A detection counts if it is more likely than not to be real.
PatrolResult run_patrol(const Patrol& patrol, const ChangeOptions& options, bool with_octree);

}  // namespace lastseen
