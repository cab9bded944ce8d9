#pragma once

#include "change_detection/registration/scan.h"

namespace lastseen {

/// One spot that the colour images of two frames both show, in each camera's frame.
struct ColorMatch {
  Point source;
  Point target;
};

/// Says that two scans show the same surfaces, or that a scan shows those of the location's surfel map.
struct Edge {
  static constexpr int kMap = -1;

  int source = kMap;
  int target = 0;                    ///< Always one of the free scans.
  std::vector<SurfelSample> of_map;  ///< In the location's frame.
  std::vector<ColorMatch> of_colors;
};

/// The scans that are to be aligned, and after them the remembered ones that they overlap, which stay put.
struct PoseGraph {
  std::vector<RangeScan> scans;
  int free = 0;
  std::vector<Edge> edges;
  ScanPoses placements;  ///< One for each scan.
};

/// The views among `candidates` that show most of a scan from about the same side, best first.
std::vector<int> best_overlapping(const RangeScan& scan, const View& placed, const Views& candidates, std::size_t most);

/// Joins each free scan, as it is now placed, to a few of the scans that overlap it and to the map.
void connect(PoseGraph& graph, const SurfelMap& map);

/// How many of two scans' points the other finds, and how many it sees through.
struct Overlap {
  float there = 0;
  float through = 0;
  std::vector<Point> seen_through;

  /// Adds only the counts.
  void add(const Overlap& other) {
    there += other.there;
    through += other.through;
  }
  float disagreement() const { return through / (there + through + 10); }
};

/// One for each edge; empty for those to the map.
std::vector<Overlap> overlaps_of(const PoseGraph& graph);

}  // namespace lastseen
