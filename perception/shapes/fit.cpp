#include "perception/shapes/fit.h"

#include <algorithm>
#include <numbers>

#include "perception/shapes/fitting/scan.h"
#include "perception/shapes/fitting/stances.h"

namespace lastseen {
namespace {

constexpr float kUnseenFootM = 0.02F;  // What is this near the support is not told from it.
constexpr float kMostNoiseM = 0.015F;

struct Placement {
  LocalPose model_from_points = LocalPose::Identity();
  float merit = 0;
};

bool of_like_size(const Shell& shell, const std::vector<Point>& points) {
  const auto [least, most] = std::ranges::minmax(shell.aspects(), {}, &Aspect::radius_m);
  const float radius_m = mean_radius_of(points);
  return radius_m > 0.7F * least.radius_m && radius_m < 1.2F * std::max(most.radius_m, shell.radius_m()) + kMostNoiseM;
}

/// How far from the surface a true point may well lie. It does not depend on the model, so that scores compare.
float tolerance_of(const Scan& scan) {
  constexpr float kWarpM = 0.002F;  // A depth camera's smooth errors, which roughness does not show.
  return std::hypot(std::min(scan.noise_m, kMostNoiseM), kWarpM, 0.015F * mean_radius_of(scan.points));
}

/// Where the mean of the points would lie on the model.
Point mean_shown(const Shell& shell, const Point& towards_eye) {
  Eigen::Vector4f sum = Eigen::Vector4f::Zero();
  for (const Aspect& aspect : shell.aspects()) {
    sum += std::exp(8 * aspect.towards_eye.dot(towards_eye)) * aspect.mean.homogeneous();
  }
  return sum.hnormalized();
}

/// Every stance of about the right height, turned every way, as if seen from the eye and as if from all round.
std::vector<Placement> first_placements(const Shell& shell, const std::vector<Stance>& stances, const Scan& scan,
                                        const Point& towards_eye) {
  constexpr int kTurns = 12;
  const float seen_m = scan.top_m - scan.bottom_m;
  std::vector<Placement> placements;
  for (const Stance& stance : stances) {
    const float height_m = stance.top_m - stance.bottom_m;
    if (seen_m > 1.15F * height_m + 4 * scan.noise_m || seen_m < 0.45F * height_m - 2 * kUnseenFootM) continue;
    const Point side = stance.up.unitOrthogonal();
    Eigen::Matrix3f upright;
    upright << side, stance.up.cross(side), stance.up;
    for (int turn = 0; turn < (stance.stable ? 2 * kTurns : kTurns); ++turn) {
      const float yaw = std::numbers::pi_v<float> * static_cast<float>(stance.stable ? turn : 2 * turn) / kTurns;
      LocalPose pose(upright * Eigen::AngleAxisf(yaw, Point::UnitZ()));
      const bool all_round = stance.stable && turn % 2 == 1;
      pose.pretranslate((all_round ? shell.mean() : mean_shown(shell, pose.linear() * towards_eye)) - pose * scan.mean);
      const float top_m = stance.up.dot(pose * Point(0, 0, scan.top_m));
      if (stance.stable) pose.pretranslate((stance.top_m - top_m) * stance.up);
      placements.push_back({pose});
    }
  }
  return placements;
}

/// Improves each placement, and keeps the best that differ.
std::vector<Placement> best_placements(std::vector<Placement> placements, const Shell& shell,
                                       std::span<const Point> points, float reach_m, int steps, std::size_t count) {
  for (auto& [pose, merit] : placements) {
    pose = aligned_to(shell, points, pose, reach_m, steps);
    merit = closeness_to(shell, points, pose, reach_m);
  }
  std::ranges::stable_sort(placements, std::greater(), &Placement::merit);
  std::vector<Placement> kept;
  for (const Placement& placement : placements) {
    const auto same = [&](const Placement& other) {
      return std::ranges::all_of(points.first(8), [&](const Point& point) {
        return (placement.model_from_points * point - other.model_from_points * point).norm() < shell.size_m() / 25;
      });
    };
    if (kept.size() < count && std::ranges::none_of(kept, same)) kept.push_back(placement);
  }
  return kept;
}

/// The share of what the model would show to `eye` that has a point near it.
float share_covered(const Shell& shell, const Scan& scan, const LocalPose& model_from_points, const Point& eye) {
  constexpr std::size_t kProbes = 150;
  const LocalPose points_from_model = model_from_points.inverse();
  const Point up = model_from_points.linear().col(2);
  const Stance stance = stance_of(shell, up);
  const float foot_m = stance.bottom_m + std::min(kUnseenFootM, (stance.top_m - stance.bottom_m) / 2);
  std::vector<Point> seen = shell.seen_from(model_from_points * eye);
  std::erase_if(seen, [&](const Point& point) { return up.dot(point) < foot_m; });
  const float reach_m = std::hypot(scan.spacing_m, tolerance_of(scan));
  float probes = 0;
  float covered = 0;
  for (std::size_t i = 0; i < seen.size(); i += 1 + seen.size() / kProbes, ++probes) {
    const Point probe = points_from_model * seen[i];
    covered += std::ranges::any_of(
        scan.points, [&](const Point& point) { return (point - probe).squaredNorm() < reach_m * reach_m; });
  }
  return covered / std::max(probes, 1.0F);
}

/// Without an eye, any from round about and somewhat above will do.
std::vector<Point> possible_eyes(const Shell& shell, const Scan& scan, const std::optional<Point>& eye) {
  constexpr int kEyes = 8;
  if (eye) return {*eye};
  std::vector<Point> eyes;
  for (int i = 0; i < kEyes; ++i) {
    const float bearing = 2 * std::numbers::pi_v<float> * i / kEyes;
    eyes.emplace_back(scan.mean + 4 * shell.size_m() * Point(std::cos(bearing), std::sin(bearing), 0.6F));
  }
  return eyes;
}

/// The error of a fit, or nothing if the points are not those of the model.
std::optional<float> error_if_sound(const Shell& shell, const Scan& scan, const LocalPose& model_from_points) {
  constexpr float kLeastOnSurface = 0.93F;
  constexpr float kMostError = 1.15F;
  constexpr float kMostScaleError = 0.07F;
  const float tolerance_m = tolerance_of(scan);
  float on_surface = 0;
  float squares = 0;
  for (const Point& point : scan.points) {
    const float distance = shell.offset_of(model_from_points * point).second;
    if (std::abs(distance) > 3 * tolerance_m) continue;
    ++on_surface;
    squares += distance * distance;
  }
  const float error_m = std::sqrt(squares / std::max(on_surface, 1.0F));
  const Stance across = stance_of(shell, model_from_points.linear() * scan.normal);
  const bool mere_face = scan.relief_m < 1.5F * tolerance_m && across.top_m - across.bottom_m > 2 * kUnseenFootM;
  const float scale = scale_against(shell, scan.points, model_from_points, 2 * tolerance_m);
  if (mere_face || on_surface < kLeastOnSurface * scan.points.size() || error_m > kMostError * tolerance_m) return {};
  if (std::abs(std::log(scale)) > kMostScaleError) return {};
  return error_m;
}

}  // namespace

struct ModelFitter::Prepared {
  explicit Prepared(const Mesh& mesh) : shell(mesh), stances(stances_of(shell)) {}

  Shell shell;
  std::vector<Stance> stances;
};

ModelFitter::ModelFitter(const Mesh& mesh) : prepared_(std::make_shared<Prepared>(mesh)) {}

std::optional<ModelFit> ModelFitter::fit(const std::vector<Point>& points, const std::optional<Point>& eye) const {
  constexpr float kLeastCovered = 0.87F;
  constexpr float kMostBlur = 0.08F;  // Beyond this share of the size, noise hides any shape.
  const Shell& shell = prepared_->shell;
  if (shell.samples().empty() || points.size() < kLeastScanPoints || !of_like_size(shell, points)) return {};
  const Scan scan = scan_of(points);
  if (scan.points.size() < kLeastScanPoints || tolerance_of(scan) > kMostBlur * shell.size_m()) return {};
  const float reach_m = 2 * tolerance_of(scan);
  const Point towards_eye = eye ? Point((*eye - scan.mean).normalized()) : Point::UnitZ();
  std::vector<Placement> placements = first_placements(shell, prepared_->stances, scan, towards_eye);
  placements = best_placements(placements, shell, scan.first(40), std::max(reach_m, shell.size_m() / 25), 6, 80);
  placements = best_placements(placements, shell, scan.first(120), reach_m, 10, eye ? 24 : 8);
  placements = best_placements(placements, shell, scan.points, reach_m, 8, placements.size());
  Placement best;
  float best_covered = 0;
  for (const auto& [pose, closeness] : placements) {
    if (closeness <= best.merit) break;
    float covered = 0;
    for (const Point& from : possible_eyes(shell, scan, eye)) {
      covered = std::max(covered, share_covered(shell, scan, pose, from));
    }
    if (closeness * covered <= best.merit) continue;
    best = {pose, closeness * covered};
    best_covered = covered;
  }
  if (best_covered < kLeastCovered) return {};
  const std::optional<float> error_m = error_if_sound(shell, scan, best.model_from_points);
  if (!error_m) return {};
  return ModelFit{best.model_from_points.inverse(), *error_m, best.merit};
}

}  // namespace lastseen
