#pragma once

#include "core/file.h"
#include "tools/bench/rooms/patrol.h"

namespace lastseen {

/// A recording of a real room in which nothing moved.
struct RecordedRoom {
  std::string name;
  Camera camera;
  std::vector<StagedFrame> frames;
  std::vector<Vec3> spots;  ///< Clear places on a level surface.

  /// Visits alternate between the halves of the recording, so they differ in viewpoint. Four in a row share no frame.
  StagedSweep visit(int number) const;
};

/// A real object as coloured points. It stands on z = 0.
struct ScannedThing {
  std::string name;
  std::vector<Point> points;
  std::vector<Point> normals;
  std::vector<Rgb> colors;
};

/// In order of name.
std::vector<fs::path> entries_of(const fs::path& folder);

RecordedRoom read_room(const fs::path& folder);
ScannedThing read_scan(const fs::path& npz);
/// Objects that are rearranged before a fixed camera, with their masks.
Patrol table_patrol(const fs::path& folder);

/// Nothing without points.
std::optional<KnownThing> known_thing(std::string stay, const std::vector<Point>& points, double reach_m, bool plain);

}  // namespace lastseen
