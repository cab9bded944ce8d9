#include <fmt/format.h>

#include <map>
#include <numbers>

#include "core/matching.h"
#include "core/random.h"
#include "perception/motion/lifting/lifting.h"
#include "perception/motion/odometry/odometry.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tools/simulator/footage.h"

namespace lastseen {

namespace {

/// An object that is farther off than this share of its range counts as missed.
constexpr double kMissedRangeShare = 0.3;
constexpr double kRectangleNoisePx = 1;
constexpr double kPropSizeSpread = 0.08;

struct LiftingTrial {
  Clip clip;
  Odometry odometry;
  std::vector<std::vector<sim::TrueObject>> truth;
};

struct LiftingTally {
  int shown = 0;
  int found = 0;
  int right_about_rest = 0;
  double error_over_range = 0;
  double yaw_error = 0;
};

/// With true poses and props of varied sizes, so that neither drift nor a lucky prior enters the scores.
LiftingTrial lifting_trial(sim::Footage footage, bool single_camera) {
  Random random(footage.seed);
  for (sim::Prop& prop : footage.props) {
    const double scale = std::exp(random.normal(kPropSizeSpread));
    prop.start.size *= scale;
    prop.start.position.z() *= scale;
  }
  if (single_camera) {
    footage.baseline = 0;
    footage.has_depth = false;
  }
  LiftingTrial trial{.clip = sim::clip_of(footage)};
  Odometer odometer(trial.clip, {});
  for (int i = 0; i < footage.frames; ++i) {
    sim::FootageFrame frame = sim::film(footage, i);
    std::vector<Rectangle>& rectangles = trial.clip.frames[i].rectangles = frame.rectangles();
    for (Rectangle& rectangle : rectangles) {
      rectangle.viewpoint.reset();
      for (double* edge : {&rectangle.left, &rectangle.top, &rectangle.right, &rectangle.bottom})
        *edge += random.normal(kRectangleNoisePx);
    }
    odometer.add({frame.left, frame.right, frame.depth}, frame.map_from_camera, rectangles);
    trial.clip.frames[i].map_from_camera = frame.map_from_camera;
    std::erase_if(frame.objects, [](const sim::TrueObject& object) { return !object.rectangle; });
    trial.truth.push_back(std::move(frame.objects));
  }
  trial.odometry = odometer.finish();
  return trial;
}

void tally_frame(LiftingTally& tally, const std::vector<sim::TrueObject>& truth, const std::vector<ObjectState>& states,
                 const Vec3& eye) {
  tally.shown += static_cast<int>(truth.size());
  if (truth.empty() || states.empty()) return;
  const auto error = [&](Eigen::Index i, Eigen::Index j) {
    return (truth[i].box.position - states[j].box.position).norm() / (truth[i].box.position - eye).norm();
  };
  const std::vector<int> partners = best_matching(
      Eigen::MatrixXd::NullaryExpr(std::ssize(truth), std::ssize(states),
                                   [&](Eigen::Index i, Eigen::Index j) { return kMissedRangeShare - error(i, j); }));
  for (int i = 0; i < std::ssize(truth); ++i) {
    if (partners[i] < 0) continue;
    const ObjectState& state = states[partners[i]];
    ++tally.found;
    const bool moves = truth[i].velocity.norm() > 0;
    tally.right_about_rest += state.moving == moves ? 1 : 0;
    tally.error_over_range += error(i, partners[i]);
    // Which side of a resting thing is its length is a convention, so there the longer sides are compared.
    const auto axis = [&](const Cuboid& box) {
      return box.yaw + (!moves && box.size.x() < box.size.y() ? std::numbers::pi / 2 : 0);
    };
    tally.yaw_error += std::abs(std::remainder(axis(state.box) - axis(truth[i].box), std::numbers::pi));
  }
}

LiftingTally tally_method(const std::vector<LiftingTrial>& trials, const std::string& method) {
  MotionOptions options;
  options.lifting.method = method;
  LiftingTally tally;
  for (const auto& [clip, odometry, truth] : trials) {
    std::vector<std::vector<ObjectState>> states(truth.size());
    const Lifted lifted = lift_rectangles(clip, odometry.path, odometry.features, options);
    for (const Trajectory& trajectory : lifted.trajectories)
      for (const ObjectState& state : trajectory.states) states[state.frame].push_back(state);
    for (std::size_t i = 0; i < truth.size(); ++i)
      tally_frame(tally, truth[i], states[i], clip.frames[i].map_from_camera.value_or(Pose::Identity()).translation());
  }
  return tally;
}

void compare_liftings(Context& context, int seeds) {
  struct Setting {
    const char* name;
    sim::Footage (*footage)(std::uint64_t);
    bool single_camera;
  };
  std::map<std::string, std::map<std::string, std::map<std::string, double>>> figures;
  std::vector<std::vector<std::string>> rows{{"SCENE", "VARIANT", "FOUND", "ERROR/RANGE", "YAW DEGREES", "REST RIGHT"}};
  for (const auto& [name, footage, single_camera] :
       {Setting{"street, stereo", sim::street_footage, false}, Setting{"street, one camera", sim::street_footage, true},
        Setting{"room, depth", sim::room_footage, false}, Setting{"room, one camera", sim::room_footage, true}}) {
    std::vector<LiftingTrial> trials;
    for (int seed = 1; seed <= seeds; ++seed) trials.push_back(lifting_trial(footage(seed), single_camera));
    for (const char* method : {"boxes", "adjusted", "kinematic", "aligned"}) {
      const LiftingTally tally = tally_method(trials, method);
      const double count = std::max(tally.found, 1);
      const double found = static_cast<double>(tally.found) / std::max(tally.shown, 1);
      const double error = tally.error_over_range / count;
      const double degrees = tally.yaw_error / count * 180 / std::numbers::pi;
      const double rest = tally.right_about_rest / count;
      figures[name][method] = {
          {"found", found}, {"error_over_range", error}, {"yaw_degrees", degrees}, {"rest_right", rest}};
      rows.push_back({name, method, fmt::format("{:.2f}", found), fmt::format("{:.3f}", error),
                      fmt::format("{:.1f}", degrees), fmt::format("{:.2f}", rest)});
    }
  }
  if (!context.printed_json(figures)) print_table(rows);
}

}  // namespace

void declare_lifting_bench(const Command& command, Context& context) {
  const auto seeds = std::make_shared<int>(5);
  command.number("--seeds", *seeds, 1, 1000, "How many clips of each scene").action([&context, seeds] {
    compare_liftings(context, *seeds);
  });
}

}  // namespace lastseen
