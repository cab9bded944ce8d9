#include <fmt/format.h>

#include <ctime>
#include <map>

#include "perception/shapes/generated.h"
#include "perception/shapes/grid.h"
#include "perception/shapes/reconstruction.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tools/import/mesh_folder.h"
#include "tools/simulator/shape_views.h"

namespace lastseen {
namespace {

struct ShapesBench {
  std::string folder;
  std::string label;
  std::string up = "y";
  int folds = 4;
  int seed = 1;
};

struct ShapeTally {
  int trials = 0;
  int completed = 0;
  double chamfer_m = 0;
  double seconds = 0;
};

/// By method, and by the number of views.
using ShapeTallies = std::map<std::pair<std::string, int>, ShapeTally>;

/// On the floor, with the diagonal of a generated thing of its kind, or else of 1 m.
Mesh life_sized(const Mesh& mesh, const std::string& label, Random& random) {
  const float diagonal =
      built_in_label(label).empty() ? 1 : generate_shapes(label, 1, random).front().bounds().sizes().norm();
  const Box box = mesh.bounds();
  return sim::placed_mesh(mesh, Eigen::Scaling(diagonal / box.sizes().norm()) *
                                    Eigen::Translation3f(-box.center().x(), -box.center().y(), -box.min().z()));
}

std::vector<Point> masked_points(const std::vector<ShapeView>& views) {
  std::vector<Point> points;
  for (const ShapeView& view : views)
    for (int i = 0; i < view.mask.size(); ++i)
      if (view.mask[i] != 0)
        points.push_back(view.stay_from_camera * view.camera.point_at(i % view.mask.width, i / view.mask.width,
                                                                      static_cast<float>(view.millimetres[i]) / 1000));
  return points;
}

/// The mean of unlike fields has next to no inside, so its surface is tried at these parts of the diagonal.
constexpr std::array kMeanLevels{0.0F, 0.01F, 0.02F};

/// A prior that decodes every code to the mean.
ShapePrior mean_only(ShapePrior prior, float level) {
  prior.mean.array() -= level;
  prior.basis.setZero();
  return prior;
}

/// The mean shape is told the truth: the thing's own box, and the best of the four ways to face in it.
float chamfer_of_told_mean(const ShapePrior& prior, const Mesh& mesh) {
  const std::vector<Point> truth = sim::points_on(mesh);
  float least = std::numeric_limits<float>::infinity();
  Point size = mesh.bounds().sizes();
  for (int turn = 0; turn < 4; ++turn, std::swap(size.x(), size.y())) {
    const Mesh mean = decode_mesh(prior, Eigen::VectorXf::Zero(ShapePrior::kCodeSize), size);
    const LocalPose pose = shaping::upright_pose(shaping::kFullTurn / 4 * static_cast<float>(turn));
    least = std::min(least, sim::chamfer_distance(sim::points_on(sim::placed_mesh(mean, pose)), truth));
  }
  return least;
}

void try_shape(const Mesh& upright, const ShapePrior& prior, const ShapePrior* built_in, Random& random,
               ShapeTallies& tallies) {
  const auto count = [&](const std::string& method, int views, float chamfer_m) -> ShapeTally& {
    ShapeTally& tally = tallies[{method, views}];
    ++tally.trials;
    tally.chamfer_m += chamfer_m;
    return tally;
  };
  for (const float level : kMeanLevels)
    count(fmt::format("mean at {:.2f}, in the true box", level), 0,
          chamfer_of_told_mean(mean_only(prior, level), upright));
  const Point shift = Vec3{random.normal(0.1), random.normal(0.1), 0}.cast<float>();
  const Mesh mesh = sim::placed_mesh(upright, shaping::upright_pose(random.uniform(0, shaping::kFullTurn), shift));
  const std::vector<Point> truth = sim::points_on(mesh);
  for (const int number : {1, 2, 4, 8}) {
    const std::vector<ShapeView> views = sim::views_of_mesh(mesh, number, random);
    const float alone = sim::chamfer_distance(masked_points(views), truth);
    count("points alone", number, alone);
    const auto reconstruct_with = [&](const std::string& method, const ShapePrior* which) {
      const std::clock_t start = std::clock();
      const Reconstruction result = reconstruct({views}, which);
      const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
      const auto& pose = result.stay_from_object.front();
      ShapeTally& tally = count(
          method, number,
          pose ? sim::chamfer_distance(sim::points_on(sim::placed_mesh(result.shape.mesh, *pose)), truth) : alone);
      tally.seconds += seconds;
      tally.completed += result.completed ? 1 : 0;
    };
    reconstruct_with("trained prior", &prior);
    reconstruct_with("no prior", nullptr);
    if (built_in != nullptr) reconstruct_with("built-in prior", built_in);
    if (number > 1) continue;
    for (const float level : kMeanLevels) {
      const ShapePrior mean = mean_only(prior, level);
      reconstruct_with(fmt::format("mean at {:.2f}, fitted and fused", level), &mean);
    }
  }
}

/// Folds are runs of neighbouring files, since near copies tend to have neighbouring names.
ShapeTallies cross_validate_shapes(const ShapesBench& bench) {
  constexpr int kGeneratedMeshes = 24;
  Random random(bench.seed);
  const std::string label =
      !bench.label.empty() ? bench.label : (bench.folder.empty() ? "chair" : label_of_folder(bench.folder));
  const std::vector<Mesh> meshes = bench.folder.empty() ? generate_shapes(label, kGeneratedMeshes, random)
                                                        : read_mesh_folder(bench.folder, bench.up).meshes;
  const auto count = std::ssize(meshes);
  ShapeTallies tallies;
  ProgressBar bar("Shapes", static_cast<int>(count));
  for (int fold = 0; fold < bench.folds; ++fold) {
    const auto first = fold * count / bench.folds;
    const auto last = (fold + 1) * count / bench.folds;
    std::vector<Mesh> training = meshes;
    training.erase(training.begin() + first, training.begin() + last);
    const ShapePrior prior = train_prior(training);
    for (auto i = first; i < last; ++i, bar.advance())
      try_shape(life_sized(meshes[i], label, random), prior, built_in_prior(label), random, tallies);
  }
  return tallies;
}

void report_shapes(Context& context, const ShapeTallies& tallies) {
  Json figures = Json::array();
  std::vector<std::vector<std::string>> rows{{"METHOD", "VIEWS", "CHAMFER MM", "OVER POINTS", "COMPLETED", "CPU S"}};
  for (const auto& [key, tally] : tallies) {
    const auto& [method, views] = key;
    const double ratio = tally.chamfer_m / tallies.at({"points alone", std::max(views, 1)}).chamfer_m;
    figures.push_back({{"method", method},
                       {"views", views},
                       {"chamfer_m", tally.chamfer_m / tally.trials},
                       {"over_points", ratio},
                       {"trials", tally.trials},
                       {"completed", tally.completed},
                       {"cpu_seconds", tally.seconds / tally.trials}});
    rows.push_back({method, std::to_string(views), fmt::format("{:.1f}", 1000 * tally.chamfer_m / tally.trials),
                    fmt::format("{:.2f}", ratio), fmt::format("{}/{}", tally.completed, tally.trials),
                    fmt::format("{:.2f}", tally.seconds / tally.trials)});
  }
  if (!context.printed_json(figures)) print_table(rows);
}

}  // namespace

void declare_shapes_bench(const Command& command, Context& context) {
  const auto bench = std::make_shared<ShapesBench>();
  command.option("folder", bench->folder, "FOLDER", "Upright meshes of one kind; by default generated ones")
      .option("--label", bench->label, "WORD", "Their kind; by default the folder's name, or chair")
      .option("--up", bench->up, "y|z", "The axis that is up in the files; by default y")
      .number("--folds", bench->folds, 2, 100, "Into how many parts the meshes are split")
      .number("--seed", bench->seed, 0, 1'000'000, "For the sizes, poses and noise")
      .action([&context, bench] {
        if (bench->up != "y" && bench->up != "z") throw Misuse("--up is y or z");
        report_shapes(context, cross_validate_shapes(*bench));
      });
}

}  // namespace lastseen
