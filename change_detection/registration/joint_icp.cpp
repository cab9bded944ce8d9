#include "change_detection/registration/joint_icp.h"

#include <cmath>

#include "change_detection/parallel.h"
#include "core/normal_equations.h"

namespace lastseen {
namespace {

/// A shift, a small turn and a small growth about some point.
constexpr int kTwist = 7;
using Twist = Eigen::Matrix<double, kTwist, 1>;
using Block = Eigen::Matrix<double, kTwist, kTwist>;

/// Errors of depth are alike over about this area at one metre, and so over a fixed part of the image, so a larger one
/// is not known much better.
constexpr float kIndependentAreaM2 = 0.02F;
/// A direction is corrected only when this much surface faces it. Less may be a box that was pushed.
constexpr double kLeastEvidenceM2 = 0.02;

/// The normal equations of one edge or prior, in the twist of its target against its source about `centre`.
struct Term {
  int source = Edge::kMap;
  int target = 0;
  Point centre = Point::Zero();
  Block hessian = Block::Zero();
  Twist gradient = Twist::Zero();
};

/// Point-to-plane residuals, in a twist about `centre`.
class PlaneResiduals {
 public:
  explicit PlaneResiduals(Point centre) : centre_(std::move(centre)) {}

  void add(const Point& point, const Point& normal, float distance, float weight) {
    const Point arm = point - centre_;
    const Point turn = arm.cross(normal);
    equations_.add({normal.x(), normal.y(), normal.z(), turn.x(), turn.y(), turn.z(), normal.dot(arm)}, distance,
                   weight);
  }
  Block hessian() const { return equations_.hessian().cast<double>(); }
  Twist gradient() const { return equations_.gradient().cast<double>(); }

 private:
  Point centre_;
  NormalEquations<float, kTwist> equations_;
};

/// Projects out the rigid motions that have less than this much information against them.
Block constrained_motions(const Block& hessian, double radius_m, double least) {
  using Six = Eigen::Matrix<double, 6, 6>;
  const Eigen::DiagonalMatrix<double, 6> in_metres(1, 1, 1, radius_m, radius_m, radius_m);
  const EigenSystem system =
      eigensystem_of_symmetric(in_metres.inverse() * hessian.topLeftCorner<6, 6>() * in_metres.inverse());
  const Six axes = system.vectors;
  const Eigen::Matrix<double, 6, 1> kept = (system.values.array() >= least).cast<double>();
  Block keep = Block::Identity();
  keep.topLeftCorner<6, 6>() = in_metres.inverse() * (axes * kept.asDiagonal() * axes.transpose()) * in_metres;
  return keep;
}

Term term_of(const PoseGraph& graph, const Edge& edge, float gate_m) {
  const RangeScan& target = graph.scans[edge.target];
  const Noise& noise = target.view.key().noise;
  Term term{edge.source, edge.target, graph.placements[edge.target] * target.centre};
  PlaneResiduals surfaces(term.centre);
  double area_m2 = 0;
  for (const SurfelPair& pair : pair_up(graph, edge, gate_m)) {
    const float deviation = 0.004F + noise.at(pair.depth);
    surfaces.add(
        pair.point, pair.normal, pair.distance_m,
        pair.area_m2 / (kIndependentAreaM2 * std::max(1.0F, pair.depth * pair.depth)) / (deviation * deviation));
    area_m2 += pair.area_m2;
  }
  if (area_m2 > 0) {
    // Noise in the normals makes even a bare plane seem to resist sliding, by a small share of its area.
    const double least_share = 0.01 + std::min(0.04, kLeastEvidenceM2 / area_m2);
    const Block keep = constrained_motions(surfaces.hessian(), target.radius_m,
                                           least_share * surfaces.hessian().topLeftCorner<3, 3>().trace());
    term.hessian = keep.transpose() * surfaces.hessian() * keep;
    term.gradient = keep.transpose() * surfaces.gradient();
  }

  // Colour is seldom registered to depth exactly, so many matches are worth no more than a few. Tiles and stripes
  // match in the wrong place, so under Cauchy's loss a lone edge cannot pull a scan far from its neighbours.
  PlaneResiduals colors(term.centre);
  for (const ColorMatch& match : edge.of_colors) {
    const Point point = graph.placements[edge.target] * match.target;
    const Point error = point - graph.placements[edge.source] * match.source;
    const float deviation = 0.01F * match.target.z() + 3 * noise.at(match.target.z());
    const float weight = 6 / static_cast<float>(edge.of_colors.size()) / (deviation * deviation + error.squaredNorm());
    for (int axis = 0; axis < 3; ++axis) colors.add(point, Point::Unit(axis), error[axis], weight);
  }
  term.hessian += colors.hessian();
  term.gradient += colors.gradient();
  return term;
}

/// How far a placement is from where it should be, as a twist about its eye.
Twist error_of(const ScanPose& is, const ScanPose& should) {
  const Eigen::AngleAxisf turn(is.local_from_camera.linear() * should.local_from_camera.linear().transpose());
  Eigen::Matrix<float, kTwist, 1> error;
  error << is.local_from_camera.translation() - should.local_from_camera.translation(), turn.angle() * turn.axis(),
      std::log(is.depth_scale / should.depth_scale);
  return error.cast<double>();
}

Term prior(int source, int target, const ScanPose& is, const Twist& error, const Twist& deviations) {
  Twist weights = deviations.cwiseAbs2().cwiseInverse();
  // Cauchy's loss lets the poses jump, as they do when a robot closes a loop.
  weights.head<6>() /= 1 + error.head<6>().cwiseQuotient(deviations.head<6>()).squaredNorm() / 9;
  return {source, target, is.local_from_camera.translation(), weights.asDiagonal(), weights.cwiseProduct(error)};
}

/// Each scan is near where it began, and moves from the one before of its camera as it did then.
void add_priors(const PoseGraph& graph, const ScanPoses& start, std::vector<Term>& terms) {
  const bool knows_scale = graph.free < std::ssize(graph.scans);
  for (int i = 0; i < graph.free; ++i) {
    const ScanPose& now = graph.placements[i];
    const double scale = knows_scale ? 0.02 : 1e-4;
    terms.push_back(
        prior(Edge::kMap, i, now, error_of(now, start[i]), Twist{{0.15, 0.15, 0.05, 0.02, 0.02, 0.07, scale}}));
    int before = i - 1;
    while (before >= 0 && !same_camera(graph.scans[before].view.key().frame, graph.scans[i].view.key().frame)) --before;
    if (before < 0) continue;
    const LocalPose step = start[before].local_from_camera.inverse() * start[i].local_from_camera;
    const ScanPose expected{graph.placements[before].local_from_camera * step, graph.placements[before].depth_scale};
    const double metres = 0.008 + 0.02 * step.translation().norm();
    const double radians = 0.004 + 0.01 * Eigen::AngleAxisf(step.linear()).angle();
    Term term = prior(before, i, now, error_of(now, expected),
                      Twist{{metres, metres, metres, radians, radians, radians, 1e-4}});
    terms.push_back(std::move(term));
  }
}

/// Takes a twist about `from` to the same motion as a twist about `to`.
Block moved_to(const Point& from, const Point& to, bool with_growth) {
  const Vec3 arm = (to - from).cast<double>();
  Block block = Block::Identity();
  for (int axis = 0; axis < 3; ++axis) block.block<3, 1>(0, 3 + axis) = Vec3::Unit(axis).cross(arm);
  if (with_growth) block.block<3, 1>(0, 6) = arm;
  return block;
}

/// The twist of each free scan about its eye. The first `edges` terms are of surfaces, which grow with the depth.
Eigen::VectorXd solve(const PoseGraph& graph, const std::vector<Term>& terms, std::size_t edges) {
  std::map<std::pair<int, int>, Block> blocks;
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(Eigen::Index{kTwist} * graph.free);
  const auto add = [&](int row, int column, const Block& block) {
    blocks.try_emplace({column, row}, Block::Zero()).first->second += block;
  };
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const Term& term = terms[i];
    const auto jacobian = [&](int scan) {
      return moved_to(graph.placements[scan].local_from_camera.translation(), term.centre, i < edges);
    };
    const Block target = jacobian(term.target);
    add(term.target, term.target, target.transpose() * term.hessian * target);
    gradient.segment<kTwist>(Eigen::Index{kTwist} * term.target) += target.transpose() * term.gradient;
    if (term.source == Edge::kMap || term.source >= graph.free) continue;
    const Block source = -jacobian(term.source);
    add(term.source, term.source, source.transpose() * term.hessian * source);
    add(term.target, term.source, target.transpose() * term.hessian * source);  // Sources come before their targets.
    gradient.segment<kTwist>(Eigen::Index{kTwist} * term.source) += source.transpose() * term.gradient;
  }
  std::vector<SparseEntry> entries;
  entries.reserve(blocks.size() * kTwist * kTwist);
  for (const auto& [at, block] : blocks) {
    for (int i = 0; i < kTwist * kTwist; ++i)
      entries.push_back({kTwist * at.second + i % kTwist, kTwist * at.first + i / kTwist, block(i)});
  }
  return solve_sparse_symmetric(entries, -gradient);
}

}  // namespace

std::vector<SurfelPair> pair_up(const PoseGraph& graph, const Edge& edge, float gate_m) {
  const RangeScan& target = graph.scans[edge.target];
  const ScanPose& placement = graph.placements[edge.target];
  const ScanPose source = edge.source == Edge::kMap ? ScanPose() : graph.placements[edge.source];
  const LocalPose target_from_source = placement.local_from_camera.inverse() * source.local_from_camera;
  const Camera camera = target.view.camera();
  const Noise noise = target.view.key().noise;
  std::vector<SurfelPair> pairs;
  const std::vector<SurfelSample>& samples = edge.source == Edge::kMap ? edge.of_map : graph.scans[edge.source].samples;
  pairs.reserve(samples.size());
  for (const SurfelSample& sample : samples) {
    const Point point = target_from_source * (source.depth_scale * sample.point);
    if (point.z() < 0.1F) continue;
    const Eigen::Array2f at = camera.project(point).array() + 0.5F;
    if (!(at.minCoeff() >= 0 && (at < Eigen::Array2f(camera.width, camera.height)).all())) continue;
    const Surfel& surfel =
        target.grid.surfels(static_cast<int>(at.x()) / SurfelGrid::kStep, static_cast<int>(at.y()) / SurfelGrid::kStep);
    const Point source_normal = target_from_source.linear() * sample.normal;
    if (surfel.normal.dot(source_normal) < 0.8F) continue;
    const Point normal = (surfel.normal + source_normal).normalized();
    const Point own = placement.depth_scale * surfel.point;
    const float depth = std::max(surfel.depth, sample.depth);
    const float gate = gate_m * std::clamp(depth / 2, 0.5F, 1.5F) + 1.5F * noise.at(depth);
    const float distance = normal.dot(own - point);
    if (std::abs(distance) >= gate) continue;
    const float tukey = 1 - distance * distance / (gate * gate);
    pairs.push_back({placement.local_from_camera * own, placement.local_from_camera.linear() * normal, distance, depth,
                     sample.area_m2 * tukey * tukey});
  }
  return pairs;
}

void refine(PoseGraph& graph, std::span<const float> gates_m) {
  const ScanPoses start = graph.placements;
  for (const float gate_m : gates_m) {
    std::vector<Term> terms = parallel_map(graph.edges, [&](const Edge& edge) { return term_of(graph, edge, gate_m); });
    add_priors(graph, start, terms);
    const Eigen::VectorXf step = solve(graph, terms, graph.edges.size()).cast<float>();
    if (!step.allFinite()) return;
    for (int i = 0; i < graph.free; ++i) {
      const auto twist = step.segment<kTwist>(Eigen::Index{kTwist} * i);
      LocalPose& pose = graph.placements[i].local_from_camera;
      const Eigen::Quaternionf turn(1, twist[3] / 2, twist[4] / 2, twist[5] / 2);
      pose.linear() = (turn * Eigen::Quaternionf(pose.linear())).normalized().matrix();
      pose.translation() += twist.head<3>();
      graph.placements[i].depth_scale = std::clamp(graph.placements[i].depth_scale * (1 + twist[6]), 0.94F, 1.06F);
    }
  }
}

}  // namespace lastseen
