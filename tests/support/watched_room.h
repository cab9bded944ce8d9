#pragma once

#include <map>

#include "change_detection/detector.h"
#include "change_detection/scoring/score.h"
#include "tools/simulator/patrol.h"

namespace lastseen::test {

/// A small camera that faces the table of the simulated room, so that a sweep is quick to render.
inline sim::Rig table_rig() {
  return {.camera = {320, 240, 262, 262, 159.5F, 119.5F}, .pans = 3, .arc_degrees = 90, .tilts_degrees = {18, 42}};
}

inline const sim::Body kRedMug = sim::mug("mug", {200, 40, 40});
inline Point on_table(float x, float y) { return {x, y, sim::kTableHeightM}; }

/// Change detection for one simulated room, without a database.
class WatchedRoom {
 public:
  Changes sweep(const sim::Bodies& things, const sim::Rig& rig = table_rig()) {
    return take(take_sweep(0, things, rig, sweeps_.size()));
  }

  Changes take(sim::SimulatedSweep sweep) {
    SweepInput input{.number = std::ssize(sweeps_), .identify = [this](const NewStay&) { return ++stays_; }};
    for (const sim::SimulatedFrame& frame : sweep.frames) {
      input.frames.push_back({static_cast<int>(input.frames.size()),
                              sweep.camera,
                              1000,
                              frame.reported,
                              {"depth"},
                              {frame.shot.color.empty() ? "" : "color"}});
    }
    sweeps_.push_back(std::move(sweep));
    input.reader = {
        [this](SweepNumber number, const Frame& frame) { return sweeps_[number].frames[frame.number].shot.depth; },
        [this](SweepNumber number, const Frame& frame, int) { return sweeps_[number].frames[frame.number].shot.color; },
        [this](int ordinal) { return key_frames_[ordinal]; }};
    Changes changes = detect_changes(memory_, input, cache_, options);
    if (then) then(changes, input, cache_);
    memory_ = changes.memory;
    key_frames_.push_back(changes.key_frames);
    return changes;
  }

  /// How far a sighting is from where its sweep showed a thing.
  double error(const StaySighting& sighting, const std::string& thing) const {
    return (sighting.position - sweeps_[sighting.sweep].truth.at(thing)).norm();
  }

  ChangeOptions options;
  std::function<void(Changes&, const SweepInput&, RangeCache&)> then;  ///< May add to the changes of each sweep.

 private:
  std::vector<sim::SimulatedSweep> sweeps_;
  std::vector<std::vector<KeyFrame>> key_frames_;
  LocationMemory memory_;
  RangeCache cache_{1U << 24U};
  StayId stays_ = 0;
};

/// With these, every change has this confidence.
inline ScoreWeights weights_that_give(float confidence) {
  ScoreWeights weights(kCues);
  weights.front() = std::log(confidence / (1 - confidence));
  return weights;
}

}  // namespace lastseen::test
