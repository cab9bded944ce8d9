// A user's program for the libraries of version 0.1. It has to build and run as it is, so do not adapt it.

#include <iostream>

#include "change_detection/detector.h"
#include "core/observation.h"
#include "perception/describer.h"
#include "perception/motion/pipeline.h"
#include "perception/shapes/reconstruction.h"
#include "tracker/answer.h"
#include "tracker/tracker.h"

using namespace lastseen;

namespace {

const Camera kCamera{320, 240, 260, 260, 159.5F, 119.5F};

/// Looks straight down from 1.5 m. From the second sweep on, a box of 20 cm stands on the floor.
DepthImage floor_from_above(SweepNumber sweep, const Frame& frame) {
  DepthImage depth(kCamera.width, kCamera.height, 1.5F);
  for (int v = 0; v < depth.height && sweep > 1; ++v) {
    for (int u = 0; u < depth.width; ++u) {
      for (int millimetres = 1500; millimetres >= 1300; millimetres -= 2) {
        const float range = 0.001F * static_cast<float>(millimetres);
        const Vec3 point = frame.map_from_camera * kCamera.point_at(u, v, range).cast<double>();
        if ((point.head<2>() - Vec2(2, 3)).cwiseAbs().maxCoeff() < 0.1) depth(u, v) = range;
      }
    }
  }
  return depth;
}

NewStay find_the_box() {
  ChangeOptions options;
  options.online = true;
  options.sensor = "time_of_flight";
  options.min_gap_m = 0.02;
  options.min_area_m2 = 0.002;
  options.max_size_m = 2;
  options.max_range_m = 5;
  options.key_frames = 40;

  std::vector<KeyFrame> first;
  SweepInput sweep;
  sweep.reader.depth = floor_from_above;
  sweep.reader.color = [](SweepNumber, const Frame&, int) { return ColorImage(); };
  sweep.reader.key_frames = [&](int) { return first; };
  sweep.identify = [](const NewStay&) { return StayId(5); };
  for (int i = 0; i < 5; ++i) {
    const Pose pose = Eigen::Translation3d(1.6 + 0.2 * i, 2.7, 1.5) * Eigen::AngleAxisd(EIGEN_PI, Vec3::UnitX());
    sweep.frames.push_back({.number = i, .camera = kCamera, .map_from_camera = pose, .depth = {.name = "depth"}});
  }
  RangeCache cache(1U << 24U);
  sweep.number = 1;
  const Changes before = detect_changes(LocationMemory(), sweep, cache, options);
  first = before.key_frames;
  sweep.number = 2;
  const Changes after = detect_changes(before.memory, sweep, cache, options);
  std::cout << "found " << after.found.size() << ", confirmed " << after.confirmed.size() << ", ended "
            << after.coverage.ended.size() << '\n';
  return after.found.at(0);
}

void follow_a_cart() {
  Clip clip;
  for (int i = 0; i < 20; ++i) {
    const FoundBox cart{.label = "cart", .box = {.position = {0.1 * i, 0, 0.5}, .size = {1, 1, 1}}};
    clip.frames.push_back({.seconds = 0.1 * i, .boxes = {cart}});
  }
  for (const Trajectory& trajectory : follow_clip(clip, ClipReader(), MotionOptions()).trajectories)
    std::cout << "followed a " << trajectory.label << '\n';
}

}  // namespace

int main() {
  const NewStay box = find_the_box();
  const StaySighting& sighting = box.sightings.at(0);
  std::cout << to_string(sighting.source) << " at " << std::lround(sighting.position.x()) << ", "
            << std::lround(sighting.position.y()) << '\n';
  std::cout << "colours " << Describer().describe(box.specimen).labels.color.size() << '\n';

  Observation observation{.sweep = "second", .time = parse_time("2025-06-01T12:00:00Z"), .location = 4, .observer = 4};
  observation.detections.push_back({.stay = box.id, .position = sighting.position, .size = sighting.size});
  Belief belief;
  belief.apply(track(belief, observation, TrackerOptions()));
  const Answer where = answer(belief, *belief.find(box.id), observation.time, TrackerOptions());
  std::cout << "in location " << where.hypotheses.at(0).location << '\n';

  follow_a_cart();
  std::cout << "triangles " << reconstruct({}, nullptr).shape.mesh.triangles.size() << '\n';
}
