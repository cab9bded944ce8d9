#pragma once

#include <array>
#include <functional>

#include "tools/simulator/building.h"
#include "tracker/tracker.h"

namespace lastseen {

using LookSource = std::function<SimulatedLook()>;

/// The CLEAR MOT counts as Bore et al. take them: a wrong identity is a mismatch in every look that it lasts.
struct MotCounts {
  double labelled = 0;
  double misses = 0;
  double false_positives = 0;
  double mismatches = 0;
  double matches = 0;
  double metres = 0;

  void add(const MotCounts& other);
  double motp() const { return metres / matches; }
  double mota() const { return 1 - (misses + false_positives + mismatches) / labelled; }
};

/// Marks the things of the first round, and after each later look pairs their likeliest positions in that room with
/// its detections.
MotCounts count_mot(const BuildingPlan& plan, const LookSource& next_look, const TrackerOptions& options);

/// Stated chances against how often they came true.
struct Forecasts {
  struct Bin {
    double count = 0;
    double stated = 0;
    double right = 0;
  };
  std::array<Bin, 10> bins{};
  double of_present_things = 0;
  double wrong = 0;

  void add(double chance, bool right, bool present);
  void add(const Forecasts& more);
  double wrong_rooms() const { return wrong / std::max(of_present_things, 1.0); }
  double calibration_error() const;
};

struct ForecastScores {
  double idf1 = 0;
  double wrong_rooms = 0;               ///< The share of forecasts whose likeliest room was wrong.
  double wrong_rooms_by_last_seen = 0;  ///< The same for a perfect memory of where each thing was last seen.
  double calibration_error = 0;         ///< Between the stated chance and how often it came true, in ten bins.
  double objects_per_thing = 0;
  Forecasts of_fleets;  ///< Identity and the forecasts above leave these out.
};

/// Marks the things of the first round, and asks where they are before looks of the second half.
ForecastScores score_forecasts(const BuildingPlan& plan, const LookSource& next_look, const TrackerOptions& options);

}  // namespace lastseen
