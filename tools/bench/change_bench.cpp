#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <iostream>

#include "change_detection/detector.h"
#include "formats/images/images.h"
#include "formats/uploads/sweep_writer.h"
#include "tools/bench/benchmarks.h"
#include "tools/bench/octree_detector.h"
#include "tools/client/display.h"
#include "tools/simulator/patrol.h"

namespace lastseen {
namespace {

struct ChangeArguments {
  int rounds = 8;
  int pans = 8;
  int seed = 1;
  int threads = 1;
  int voxel_cm = 10;
  int min_points = 100;
  bool scaling = false;
  bool with_octree = true;
  bool rough = false;
};

double seconds_of(const auto& action) {
  const auto start = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Scores what a method says has appeared against the things that were put down since the sweep before.
struct Score {
  double wanted = 0;
  double reported = 0;
  double right = 0;

  void add(const std::vector<Vec3>& truth, std::vector<Vec3> found) {
    wanted += static_cast<double>(truth.size());
    reported += static_cast<double>(found.size());
    for (const Vec3& position : truth) {
      const auto nearest =
          std::ranges::min_element(found, {}, [&](const Vec3& other) { return (other - position).norm(); });
      if (nearest == found.end() || (*nearest - position).norm() > 0.3) continue;
      found.erase(nearest);
      right += 1;
    }
  }
  Json json() const {
    return {{"recall", right / std::max(wanted, 1.0)}, {"precision", right / std::max(reported, 1.0)}};
  }
};

/// Runs both methods on each sweep of one room, from the same encoded images.
class ChangeBench {
 public:
  explicit ChangeBench(const ChangeArguments& arguments) : arguments_(arguments) {}

  void add(const sim::SimulatedSweep& sweep, const std::vector<Vec3>& put_down) {
    SweepInput input{.number = std::ssize(images_), .identify = [this](const NewStay&) { return ++stays_; }};
    std::vector<EncodedFrame>& images = images_.emplace_back();
    for (const sim::SimulatedFrame& frame : sweep.frames) {
      input.frames.push_back(
          {static_cast<int>(images.size()), sweep.camera, 1000, frame.reported, {"depth"}, {"color"}});
      images.push_back({.depth = encode_depth(frame.shot.depth), .color = encode_jpeg(frame.shot.color)});
    }
    input.reader = {[this](SweepNumber number, const Frame& frame) {
                      return decode_depth(images_[number][frame.number].depth, 1000, "");
                    },
                    [this](SweepNumber number, const Frame& frame, int width) {
                      return decode_color(images_[number][frame.number].color, "", width);
                    },
                    [this](int ordinal) { return key_frames_[ordinal]; }};
    run_lastseen(input, put_down);
    if (arguments_.with_octree) run_octree(input, put_down);
  }

  Json result() const {
    Json stages = Json::array();
    for (const auto& [stage, seconds] : stages_)
      stages.push_back({{"stage", stage}, {"seconds", seconds / static_cast<double>(images_.size() - 1)}});
    const auto mean = [&](double seconds) { return seconds / static_cast<double>(images_.size() - 1); };
    Json ours = ours_.json();
    Json octree = octree_.json();
    ours["seconds"] = mean(our_seconds_);
    octree["seconds"] = mean(octree_seconds_);
    return {{"frames", images_.front().size()}, {"stages", stages}, {"lastseen", ours}, {"octree", octree}};
  }

 private:
  void run_lastseen(const SweepInput& input, const std::vector<Vec3>& put_down) {
    Changes changes = detect_changes(std::move(memory_), input, cache_, {});
    memory_ = std::move(changes.memory);
    key_frames_.push_back(changes.key_frames);
    if (input.number == 0) return;
    stages_.resize(changes.seconds.size());
    for (std::size_t i = 0; i < stages_.size(); ++i) {
      stages_[i] = {changes.seconds[i].first, stages_[i].second + changes.seconds[i].second};
      our_seconds_ += changes.seconds[i].second;
    }
    std::vector<Vec3> found;
    for (const NewStay& stay : changes.found) {
      if (stay.sightings.front().source == Source::kForward) found.push_back(stay.sightings.front().position);
    }
    ours_.add(put_down, found);
  }

  /// It gets the same half-size depth images.
  void run_octree(const SweepInput& input, const std::vector<Vec3>& put_down) {
    std::vector<Point> cloud;
    std::vector<Vec3> found;
    const double seconds = seconds_of([&] {
      for (const Frame& frame : input.frames) {
        const View view({.frame = frame, .local_from_camera = frame.map_from_camera.cast<float>()},
                        std::make_shared<RangeImage>(
                            reduce_depth(input.reader.depth(input.number, frame), reduction(frame.camera))));
        for (int pixel = 0; pixel < view.range().size(); ++pixel) {
          if (view.range()[pixel] != 0) cloud.push_back(view.point(pixel));
        }
      }
      if (input.number == 0) return;
      for (const Point& mean :
           octree_changes(cloud_, cloud, static_cast<float>(arguments_.voxel_cm) / 100, arguments_.min_points))
        found.emplace_back(mean.cast<double>());
    });
    cloud_ = std::move(cloud);
    if (input.number == 0) return;
    octree_seconds_ += seconds;
    octree_.add(put_down, found);
  }

  const ChangeArguments& arguments_;
  std::vector<std::vector<EncodedFrame>> images_;
  std::vector<std::vector<KeyFrame>> key_frames_;
  LocationMemory memory_;
  RangeCache cache_{std::size_t{64} << 20U};
  StayId stays_ = 0;
  std::vector<Point> cloud_;
  std::vector<std::pair<const char*, double>> stages_;
  double our_seconds_ = 0;
  double octree_seconds_ = 0;
  Score ours_;
  Score octree_;
};

Json measure_changes(const ChangeArguments& arguments, int pans, int rounds) {
  Random random(arguments.seed);
  sim::Building building(2, random.bits());
  ChangeBench bench(arguments);
  sim::Bodies before;
  for (int round = 0; round < rounds; ++round) {
    sim::Rig rig = arguments.rough ? sim::rough_rig(random) : sim::Rig();
    rig.pans = pans;
    const sim::Bodies things = building.things_in(0);
    const sim::SimulatedSweep sweep = take_sweep(0, things, rig, random.bits());
    std::vector<Vec3> put_down;
    for (const sim::Body& thing : things) {
      const bool rested = std::ranges::any_of(
          before, [&](const sim::Body& old) { return old.name == thing.name && old.position == thing.position; });
      if (!rested && sweep.truth.contains(thing.name)) put_down.push_back(sweep.truth.at(thing.name));
    }
    tbb::task_arena(arguments.threads).execute([&] { bench.add(sweep, put_down); });
    before = things;
    building.stir();
  }
  return bench.result();
}

void bench_changes(Context& context, const ChangeArguments& arguments) {
  Json result = measure_changes(arguments, arguments.pans, arguments.rounds);
  if (arguments.scaling) {
    ChangeArguments alone = arguments;
    alone.with_octree = false;
    const auto seconds = [&](int pans) { return measure_changes(alone, pans, 4)["lastseen"]["seconds"].get<double>(); };
    // The short run comes before and after the long one, so that a machine that slows down favours neither.
    const double before = seconds(arguments.pans);
    const double many = seconds(10 * arguments.pans);
    result["time_for_ten_times_the_frames"] = 2 * many / (before + seconds(arguments.pans));
  }
  if (context.printed_json(result)) return;

  const double total = result["lastseen"]["seconds"];
  const auto row = [&](const std::string& name, const Json& entry) -> std::vector<std::string> {
    const auto figure = [&](const char* key) {
      return entry.contains(key) ? fmt::format("{:.2f}", entry[key].get<double>()) : "";
    };
    const double seconds = entry["seconds"];
    return {name, fmt::format("{:6.1f}", 1000 * seconds), fmt::format("{:.2f}", seconds / total), figure("recall"),
            figure("precision")};
  };
  std::vector<std::vector<std::string>> rows{{"METHOD", "MS/SWEEP", "RATIO", "RECALL", "PRECISION"},
                                             row("lastseen", result["lastseen"])};
  for (const Json& stage : result["stages"]) rows.push_back(row("  " + stage["stage"].get<std::string>(), stage));
  rows.push_back(row("PCL octree", result["octree"]));
  std::cout << fmt::format("{} simulated sweeps of {} frames; lastseen on {}.\n", arguments.rounds,
                           result["frames"].dump(), counted(arguments.threads, "thread"));
  print_table(rows);
  if (!arguments.scaling) return;
  std::cout << fmt::format("Ten times the frames take lastseen {:.1f} times as long.\n",
                           result["time_for_ten_times_the_frames"].get<double>());
}

}  // namespace

void declare_change_bench(const Command& command, Context& context) {
  const auto arguments = std::make_shared<ChangeArguments>();
  command.number("--rounds", arguments->rounds, 2, 1000, "Sweeps of the room")
      .number("--pans", arguments->pans, 1, 50, "Directions in a sweep; each has two frames")
      .number("--seed", arguments->seed, 0, 1 << 30, "The same seed gives the same patrol")
      .number("--threads", arguments->threads, 1, 1024, "For lastseen; the octree has one")
      .number("--voxel-cm", arguments->voxel_cm, 1, 100, "The octree's resolution")
      .number("--min-points", arguments->min_points, 1, 100'000, "The octree's smallest cluster")
      .flag("--scaling", arguments->scaling, "Also time sweeps with ten times the frames")
      .flag("--rough", arguments->rough, "Add pose errors, changing light and passers-by")
      .action([&context, arguments] { bench_changes(context, *arguments); });
}

}  // namespace lastseen
