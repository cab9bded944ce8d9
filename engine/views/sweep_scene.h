#pragma once

#include "engine/views/sweep_changes.h"

namespace lastseen {

/// A stay's points in its location's frame; empty for a supplied detection.
struct PlacedSpecimen {
  std::vector<Vec3> points;
  std::vector<Rgb> colors;
};
PlacedSpecimen placed_specimen(const Records& records, StayId stay);

/// What it takes to draw a sweep. It outlives the queries that it was read from.
class SweepScene {
 public:
  SweepScene(const Queries& queries, SweepRecord record);

  struct Found {
    std::string id;
    Detection detection;
    std::vector<Point> points;  ///< Relative to `origin`.
    std::optional<SweepChange::Kind> change;
  };

  /// In place of its detections, has the changes of this sweep or a later one of its location, numbered from 1.
  void show_changes_of(const Queries& queries, const SweepRecord& changed);

  DepthImage depth(const Frame& frame) const;
  /// Empty if it has none.
  ColorImage color(const Frame& frame, int min_width) const;
  /// Two scenes with the same one are drawn the same.
  std::string fingerprint() const;

  SweepRecord sweep;
  Pose map_from_local;
  Vec3 origin;                ///< Of single-precision points, in the location's frame.
  std::vector<Frame> frames;  ///< With their best poses in the location's frame.
  std::vector<Found> found;

 private:
  Found& add(const Queries& queries, std::string id, const Detection& detection);

  Store* store_;
  std::stop_token stop_;
};

/// Its frames with their given poses, as a sweep that can be sent again. It is a temporary file.
File sweep_archive(const Queries& queries, const SweepRecord& sweep);

}  // namespace lastseen
