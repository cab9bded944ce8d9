#include "tools/bench/rooms/staging.h"

#include <fmt/format.h>

#include <numbers>
#include <span>

#include "tools/simulator/patrol.h"

namespace lastseen {
namespace {

void mislocate(std::span<StagedFrame> frames, double metres, double degrees, Random& random) {
  const Vec3 eye = frames[frames.size() / 2].pose.translation();
  const double bearing = random.uniform(0, 2 * std::numbers::pi);
  const Pose error =
      Eigen::Translation3d(eye + metres * Vec3(std::cos(bearing), std::sin(bearing), 0)) *
      Eigen::AngleAxisd((random.chance(0.5) ? 1 : -1) * degrees * std::numbers::pi / 180, Vec3::UnitZ()) *
      Eigen::Translation3d(-eye);
  for (StagedFrame& frame : frames) frame.pose = error * frame.pose;
}

void another_day(StagedSweep& sweep, Random& random) {
  mislocate(sweep.frames, 0.03, 1, random);
  const double brightness = random.normal(0.15);
  Eigen::Array3f gain;
  for (float& channel : gain) channel = static_cast<float>(std::exp(brightness + random.normal(0.04)));
  for (StagedFrame& frame : sweep.frames) apply_gain(frame.color, gain);
}

/// The top of each frame is burnt out, and its depth is patchy and noisy.
void add_sunlight(StagedFrame& frame, std::uint64_t seed) {
  for (int pixel = 0; pixel < frame.depth.size() / 4; ++pixel) {
    Random blotch(Random(seed + static_cast<std::uint64_t>(pixel / frame.depth.width / 10 * 1000 +
                                                           pixel % frame.depth.width / 16))
                      .bits());
    frame.depth[pixel] *= blotch.chance(0.5) ? 0 : static_cast<float>(1 + blotch.normal(0.02));
    for (std::uint8_t& level : frame.color[pixel]) level = static_cast<std::uint8_t>(std::min(255, 4 * level));
  }
}

void add_trouble(StagedSweep& sweep, Random& random) {
  const int kind = random.below(4);
  if (kind == 0) mislocate(std::span(sweep.frames).first(sweep.frames.size() / 2), 0.15, 3, random);
  for (StagedFrame& frame : sweep.frames) {
    if (kind == 1) apply_gain(frame.color, Eigen::Array3f::Constant(0.04F));
    if (kind == 2) add_sunlight(frame, random.bits());
    if (kind == 3) mislocate({&frame, 1}, 0.03, 1, random);
  }
}

StagedSweep staged(const sim::Bodies& things, const sim::Rig& rig, std::uint64_t seed) {
  sim::SimulatedSweep simulated = take_sweep(0, things, rig, seed);
  StagedSweep sweep{simulated.camera};
  for (int body = 0; body < std::ssize(things); ++body) {
    std::vector<Point> points;
    for (const auto& [pose, shot] : simulated.frames) {
      for (int pixel = 0; pixel < shot.body.size(); ++pixel) {
        if (shot.body[pixel] == body && shot.depth[pixel] > 0)
          points.push_back(pose.cast<float>() *
                           rig.camera.point_at(pixel % shot.body.width, pixel / shot.body.width, shot.depth[pixel]));
      }
    }
    const sim::Body& thing = things[body];
    auto known = known_thing(fmt::format("{} {} {}", thing.name, thing.position.x(), thing.position.y()), points, 0,
                             points.size() >= 100);
    if (!known) continue;
    known->position = simulated.truth.at(thing.name);
    known->reach_m = 0.1 + known->size_m / 4;
    sweep.things.push_back(std::move(*known));
  }
  for (sim::SimulatedFrame& frame : simulated.frames)
    sweep.frames.push_back({frame.reported, std::move(frame.shot.depth), std::move(frame.shot.color)});
  return sweep;
}

}  // namespace

Patrol unchanged_patrol(const RecordedRoom& room, std::uint64_t seed) {
  return {4, [&room, random = Random(seed)](int number) mutable {
            StagedSweep sweep = room.visit(number);
            another_day(sweep, random);
            return sweep;
          }};
}

Patrol rearranged_patrol(const RecordedRoom& room, const std::vector<ScannedThing>& scans, bool troubled,
                         std::uint64_t seed) {
  return {6, [&room, &scans, troubled, random = Random(seed),
              on_spots = std::vector<PlantedThing>(room.spots.size())](int number) mutable {
            for (std::size_t spot = 0; number > 0 && spot < on_spots.size(); ++spot) {
              if (on_spots[spot].scan != nullptr && random.chance(0.5)) continue;
              const ScannedThing* scan =
                  random.chance(0.6) ? &scans[random.below(static_cast<int>(scans.size()))] : nullptr;
              on_spots[spot] = {scan, room.spots[spot], static_cast<float>(random.uniform(0, 2 * std::numbers::pi))};
            }
            std::vector<PlantedThing> things = on_spots;
            std::erase_if(things, [](const PlantedThing& thing) { return thing.scan == nullptr; });
            StagedSweep sweep = room.visit(number);
            plant(things, sweep, random);
            if (number > 0) another_day(sweep, random);
            if (number > 0 && troubled && random.chance(0.6)) add_trouble(sweep, random);
            return sweep;
          }};
}

Patrol furnished_patrol(std::uint64_t seed) {
  return {6, [random = Random(seed), building = sim::Building(2, seed)](int number) mutable {
            sim::Rig rig = sim::rough_rig(random);
            if (number == 0) rig = {};
            building.stir();
            StagedSweep sweep = staged(building.things_in(0), rig, random.bits());
            for (StagedFrame& frame : sweep.frames) {
              if (number == 3) frame.color = {};
            }
            return sweep;
          }};
}

Patrol nudged_patrol(std::uint64_t seed) {
  return {3, [random = Random(seed), box = sim::Body()](int number) mutable {
            const auto uniform = [&](double low, double high) { return static_cast<float>(random.uniform(low, high)); };
            if (number == 0 || random.chance(0.4)) {
              Rgb color;
              for (std::uint8_t& level : color) level = static_cast<std::uint8_t>(30 + random.below(200));
              const float side = uniform(0.1, 0.24);
              box = sim::box(fmt::format("box {}", number), {side, 1.3F * side, 0.8F * side}, color)
                        .at({4.1F, 2, sim::kTableHeightM});
            } else {
              const float bearing = uniform(0, 2 * std::numbers::pi);
              box.position += uniform(0.03, 0.08) * Point(std::cos(bearing), std::sin(bearing), 0);
            }
            return staged({box},
                          {.camera = {320, 240, 262, 262, 159.5F, 119.5F},
                           .pans = 3,
                           .arc_degrees = 90,
                           .tilts_degrees = {18, 42},
                           .eye = {3.2, 2, 1.4},
                           .parking_m = 0.02},
                          random.bits());
          }};
}

}  // namespace lastseen
