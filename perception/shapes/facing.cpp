#include "perception/shapes/facing.h"

#include "perception/shapes/decoder.h"

namespace lastseen::shaping {
namespace {

Mesh turned_mesh(Mesh mesh, float yaw) {
  const LocalPose turn = upright_pose(yaw);
  for (Point& vertex : mesh.vertices) vertex = turn * vertex;
  return mesh;
}

/// Turned so that its footprint's box is smallest. The file's own axes are kept unless others are clearly better.
Mesh squared_up(Mesh mesh) {
  constexpr int kYaws = 90;
  constexpr float kClearGain = 0.9F;
  const Box box = mesh.bounds();
  for (Point& vertex : mesh.vertices) vertex = (vertex - box.center()) / box.sizes().norm();
  Random random(1);
  const std::vector<SurfacePoint> points = sample_surface(mesh, 2000, random);
  const auto area = [&](float yaw) { return bounds_of(points, upright_pose(yaw)).sizes().head<2>().prod(); };
  float least = kClearGain * area(0);
  float best = 0;
  for (int i = 1; i < kYaws; ++i) {
    const float yaw = kFullTurn / 4 * static_cast<float>(i) / kYaws;
    if (area(yaw) >= least) continue;
    least = area(yaw);
    best = yaw;
  }
  return turned_mesh(std::move(mesh), best);
}

/// For each quarter turn, a coarse field, and last how oblong the footprint is.
Eigen::MatrixXf quarter_turn_looks(const Mesh& mesh) {
  constexpr int kCoarse = ShapePrior::kSide / 2;
  constexpr float kOblongWeight = 8;
  const Grid fine = prior_grid(Point::Ones());
  const Grid coarse{.counts = Cell::Constant(kCoarse)};
  const Eigen::VectorXf field = field_of(mesh);
  const Point size = mesh.bounds().sizes();
  Eigen::MatrixXf looks = Eigen::MatrixXf::Zero(coarse.size() + 1, 4);
  for (int i = 0; i < fine.size(); ++i) {
    Cell cell = fine.cell(i) / 2;
    for (int turn = 0; turn < 4; ++turn) {
      looks(coarse.index(cell), turn) += field[i];
      cell = Cell(kCoarse - 1 - cell.y(), cell.x(), cell.z());
    }
  }
  looks.bottomRows<1>() = kOblongWeight * std::log(size.x() / size.y()) * Eigen::RowVector4f(1, -1, 1, -1);
  return looks;
}

}  // namespace

std::vector<Mesh> facing_alike(const std::vector<Mesh>& meshes, const std::function<void()>& step) {
  constexpr int kRounds = 5;
  std::vector<Mesh> result;
  std::vector<Eigen::MatrixXf> looks;
  for (const Mesh& mesh : meshes) {
    result.push_back(squared_up(mesh));
    looks.push_back(quarter_turn_looks(result.back()));
    step();
  }
  // Each in turn takes the quarter turn that agrees best with the sum of the others.
  std::vector<int> turns(meshes.size());
  Eigen::VectorXf sum = Eigen::VectorXf::Zero(looks.front().rows());
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < looks.size(); ++i) {
      if (round > 0) sum -= looks[i].col(turns[i]);
      const auto agreement = [&](int turn) { return looks[i].col(turn).dot(sum); };
      turns[i] = std::ranges::max(std::array{0, 1, 2, 3}, {}, agreement);
      sum += looks[i].col(turns[i]);
    }
  }
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = turned_mesh(std::move(result[i]), kFullTurn / 4 * static_cast<float>(turns[i]));
  return result;
}

}  // namespace lastseen::shaping
