#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <numbers>

#include "perception/motion/pipeline.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tools/simulator/desk.h"

namespace lastseen {

namespace {

/// An object counts as picked up again if it ends nearer to where it was then pushed than to where it was covered.
constexpr double kPickedUpM = 0.03;

struct LandmarkVariant {
  const char* name;
  bool odometry;  ///< Whether each frame has a drifting pose, or only the first a true one.
  KnownOptions options;
};

struct LandmarkScene {
  const char* name;
  sim::Desk (*desk)(std::uint64_t seed);
  bool covers = false;
};

sim::Desk covered_desk(std::uint64_t seed) {
  sim::Desk desk = sim::desk_scene(seed);
  sim::DeskObject& object = desk.objects[seed % 2];
  object.covered = {1.5, 3.5};
  object.pushed = {4, 5};
  object.push = {-0.06, 0, 0};
  return desk;
}

sim::Desk depth_desk(std::uint64_t seed) {
  sim::Desk desk = sim::desk_scene(seed);
  desk.has_depth = true;
  return desk;
}

/// Sums for means over all clips.
struct LandmarkTally {
  double frames = 0;
  double posed = 0;
  double camera_m = 0;
  double states = 0;
  double object_m = 0;
  double object_rad = 0;
  int picked_up = 0;
  double cpu_s = 0;
  double clip_s = 0;
};

void tally_objects(LandmarkTally& tally, const sim::Desk& desk, const ClipResult& result) {
  for (const Trajectory& trajectory : result.trajectories) {
    const auto object =
        std::ranges::find(desk.objects, trajectory.label, [](const sim::DeskObject& one) { return one.model.name; });
    if (object == desk.objects.end()) continue;
    const Vec3 middle = object->model.mesh.bounds().center().cast<double>();
    for (std::size_t i = 0; i < trajectory.poses.size(); ++i) {
      const int frame = trajectory.states[i].frame;
      const Pose truth = sim::object_on(desk, static_cast<int>(object - desk.objects.begin()), frame);
      const Pose off = truth.inverse() * trajectory.poses[i];
      const double metres = (off * middle - middle).norm();
      ++tally.states;
      tally.object_m += metres;
      tally.object_rad += Eigen::AngleAxisd(off.linear()).angle();
      if (frame + 1 == desk.frames && object->covered.until_s > 0 && metres < kPickedUpM) ++tally.picked_up;
    }
  }
}

void tally_desk(LandmarkTally& tally, const sim::Desk& desk, const std::vector<sim::DeskFrame>& frames,
                const LandmarkVariant& variant) {
  Clip clip = sim::clip_of(desk);
  const std::vector<Pose> odometry = sim::drifting_odometry(desk);
  for (int i = 0; variant.odometry && i < desk.frames; ++i) clip.frames[i].map_from_camera = odometry[i];
  ClipReader reader{[&](const ImageFile& file) { return frames[std::stoi(file.name)].grey; },
                    [&](const ImageFile& file) { return frames[std::stoi(file.name)].depth; }};
  for (const sim::DeskObject& object : desk.objects) reader.known.push_back(object.model);

  const std::clock_t start = std::clock();
  const ClipResult result = follow_clip(clip, reader, {.known = variant.options});
  tally.cpu_s += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  tally.clip_s += desk.frames / desk.frames_per_second;
  tally.frames += desk.frames;
  for (int frame = 0; frame < desk.frames; ++frame) {
    const std::optional<Pose>& pose = result.path[frame];
    if (!pose) continue;
    ++tally.posed;
    tally.camera_m += (pose->translation() - sim::camera_on(desk, frame).translation()).norm();
  }
  tally_objects(tally, desk, result);
}

std::map<std::string, double> landmark_figures(const LandmarkTally& tally, int seeds) {
  const double states = std::max(tally.states, 1.0);
  return {{"posed", tally.posed / tally.frames},
          {"camera_mm", 1000 * tally.camera_m / tally.posed},
          {"object_mm", 1000 * tally.object_m / states},
          {"object_degrees", tally.object_rad / states * 180 / std::numbers::pi},
          {"picked_up", static_cast<double>(tally.picked_up) / seeds},
          {"cpu_over_duration", tally.cpu_s / tally.clip_s}};
}

void compare_landmarks(Context& context, int seeds) {
  const std::vector<LandmarkVariant> variants{{"odometry alone", true, {.landmarks = false, .correct_poses = true}},
                                              {"tracking alone", false, {.feedback = false, .bridge = false}},
                                              {"joint, no feedback", true, {.feedback = false, .correct_poses = true}},
                                              {"joint", true, {.correct_poses = true}},
                                              {"joint, own odometry", false, {}}};
  std::map<std::string, std::map<std::string, std::map<std::string, double>>> figures;
  std::vector<std::vector<std::string>> rows{
      {"SCENE", "VARIANT", "POSED", "CAMERA MM", "OBJECT MM", "OBJECT DEGREES", "PICKED UP", "CPU/DURATION"}};
  for (const LandmarkScene& scene : {LandmarkScene{"in view", sim::desk_scene}, LandmarkScene{"depth", depth_desk},
                                     LandmarkScene{"covered, pushed", covered_desk, true}}) {
    std::vector<LandmarkTally> tallies(variants.size());
    for (int seed = 1; seed <= seeds; ++seed) {
      const sim::Desk desk = scene.desk(seed);
      std::vector<sim::DeskFrame> frames;
      for (int frame = 0; frame < desk.frames; ++frame) frames.push_back(sim::film(desk, frame));
      for (std::size_t i = 0; i < variants.size(); ++i) tally_desk(tallies[i], desk, frames, variants[i]);
    }
    for (std::size_t i = 0; i < variants.size(); ++i) {
      std::map<std::string, double>& row = figures[scene.name][variants[i].name] = landmark_figures(tallies[i], seeds);
      if (!scene.covers) row.erase("picked_up");
      rows.push_back({scene.name, variants[i].name});
      for (const char* key : {"posed", "camera_mm", "object_mm", "object_degrees", "picked_up", "cpu_over_duration"})
        rows.back().push_back(row.contains(key) ? fmt::format("{:.2f}", row[key]) : "-");
    }
  }
  if (!context.printed_json(figures)) print_table(rows);
}

}  // namespace

void declare_landmarks_bench(const Command& command, Context& context) {
  const auto seeds = std::make_shared<int>(6);
  command.number("--seeds", *seeds, 1, 1000, "How many clips of each scene").action([&context, seeds] {
    compare_landmarks(context, *seeds);
  });
}

}  // namespace lastseen
