#include <fmt/format.h>

#include <ctime>

#include "core/matching.h"
#include "perception/motion/odometry/odometry.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tools/simulator/footage.h"

namespace lastseen {

namespace {

struct OdometryVariant {
  std::string name;
  MotionOptions options;
  bool with_rectangles = false;
};

/// The first is the paper's base.
std::vector<OdometryVariant> odometry_variants() {
  return {{"base", {.retrack = false}},
          {"no bundle adjustment", {.bundle_adjustment = false, .retrack = false}},
          {"retrack (default)", {}},
          {"masks", {.retrack = false}, true},
          {"labels", {.mask_rectangles = false, .labels = true, .retrack = false}, true},
          {"retrack, masks, labels", {.labels = true}, true}};
}

/// Sums over clips.
struct OdometryTally {
  double drift = 0;
  int movers = 0;
  int found = 0;
  int invented = 0;
  int frames = 0;
  double cpu_seconds = 0;
};

/// A mover is found if one is reported within its own length of its centre, along the ground.
void tally_movers(const Odometry& odometry, const sim::FootageFrame& truth, int frame, OdometryTally& tally) {
  std::vector<Vec3> reported;
  for (const Trajectory& mover : odometry.movers)
    for (const ObjectState& state : mover.states)
      if (state.frame == frame && state.moving) reported.push_back(state.box.position);
  std::vector<Cuboid> moving;
  for (const sim::TrueObject& object : truth.objects)
    if (object.rectangle && !object.velocity.isZero()) moving.push_back(object.box);
  Eigen::MatrixXd gains(moving.size(), reported.size());
  for (int i = 0; i < gains.rows(); ++i)
    for (int j = 0; j < gains.cols(); ++j)
      gains(i, j) = moving[i].size.head<2>().maxCoeff() - (moving[i].position - reported[j]).head<2>().norm();
  const auto found = static_cast<int>(std::ranges::count_if(best_matching(gains), [](int j) { return j >= 0; }));
  tally.movers += static_cast<int>(moving.size());
  tally.found += found;
  tally.invented += static_cast<int>(reported.size()) - found;
  ++tally.frames;
}

void tally_variant(const Clip& clip, const std::vector<sim::FootageFrame>& frames, const OdometryVariant& variant,
                   OdometryTally& tally) {
  const std::clock_t start = std::clock();
  Odometer odometer(clip, variant.options);
  for (const sim::FootageFrame& frame : frames)
    odometer.add({frame.left, frame.right, frame.depth},
                 &frame == &frames.front() ? std::optional<Pose>(frame.map_from_camera) : std::nullopt,
                 variant.with_rectangles ? frame.rectangles() : std::vector<Rectangle>());
  const Odometry odometry = odometer.finish();
  tally.cpu_seconds += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

  const Vec3 end = frames.back().map_from_camera.translation();
  const std::optional<Pose>& last = odometry.path.back();
  tally.drift +=
      last ? (last->translation() - end).norm() / (end - frames.front().map_from_camera.translation()).norm() : 1;
  for (int frame = 0; frame < std::ssize(frames); ++frame) tally_movers(odometry, frames[frame], frame, tally);
}

void compare_odometry(Context& context, int seeds) {
  const std::vector<OdometryVariant> variants = odometry_variants();
  std::vector<std::vector<std::string>> rows{{"SCENE", "VARIANT", "DRIFT", "MOVERS FOUND", "INVENTED A FRAME", "TIME"}};
  Json results = Json::array();
  for (const auto& [scene, make] : {std::pair("street", &sim::street_footage), std::pair("room", &sim::room_footage)}) {
    std::vector<OdometryTally> tallies(variants.size());
    for (int seed = 1; seed <= seeds; ++seed) {
      const sim::Footage footage = make(seed);
      std::vector<sim::FootageFrame> frames;
      for (int frame = 0; frame < footage.frames; ++frame) frames.push_back(film(footage, frame));
      for (std::size_t i = 0; i < variants.size(); ++i)
        tally_variant(clip_of(footage), frames, variants[i], tallies[i]);
    }
    for (std::size_t i = 0; i < variants.size(); ++i) {
      const OdometryTally& tally = tallies[i];
      const double drift = tally.drift / seeds;
      const double found = static_cast<double>(tally.found) / tally.movers;
      const double invented = static_cast<double>(tally.invented) / tally.frames;
      const double time = tally.cpu_seconds / tallies.front().cpu_seconds;
      results.push_back({{"scene", scene},
                         {"variant", variants[i].name},
                         {"drift", drift},
                         {"movers_found", found},
                         {"invented_per_frame", invented},
                         {"time_over_base", time}});
      rows.push_back({scene, variants[i].name, fmt::format("{:.2f}%", 100 * drift), fmt::format("{:.2f}", found),
                      fmt::format("{:.2f}", invented), fmt::format("{:.2f}", time)});
    }
  }
  if (!context.printed_json(results)) print_table(rows);
}

}  // namespace

void declare_odometry_bench(const Command& command, Context& context) {
  const auto seeds = std::make_shared<int>(5);
  command.number("--seeds", *seeds, 1, 1000, "How many clips of each scene").action([&context, seeds] {
    compare_odometry(context, *seeds);
  });
}

}  // namespace lastseen
