#include "change_detection/registration.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

#include "change_detection/parallel.h"

namespace lastseen {
namespace {

using Vec6 = Eigen::Matrix<double, 6, 1>;
using Mat6 = Eigen::Matrix<double, 6, 6>;

/// Each round ignores surfaces that are farther apart than its gate.
constexpr std::array kSweepGatesM{0.4F, 0.3F, 0.25F, 0.2F, 0.15F, 0.1F, 0.07F, 0.05F, 0.04F, 0.03F};
constexpr std::array kFrameGatesM{0.06F, 0.04F, 0.03F, 0.02F, 0.02F};
/// A direction is corrected only when this much surface faces it. Less may be a box that was pushed.
constexpr double kSweepEvidenceM2 = 0.25;
constexpr double kFrameEvidenceM2 = 0.06;
constexpr float kLandmarkAreaM2 = Landmarks::kSpacingM * Landmarks::kSpacingM;
constexpr float kUnknownSlackM = 0.004F;

/// A view and the landmarks that it should see.
struct Subject {
  View* view;
  const PatchGrid* grid;
  std::vector<Patch> landmarks;
};

struct Pair {
  Point point;  ///< The view's.
  Point normal;
  float distance = 0;  ///< From the landmark's plane.
  float area = 0;
};

void pair_up(const Subject& subject, float gate, std::vector<Pair>& pairs) {
  const View& view = *subject.view;
  const LocalPose& pose = view.key().local_from_camera;
  const int width = view.camera().width;
  for (const Patch& landmark : subject.landmarks) {
    const auto pixel = view.pixel_of(landmark.point);
    if (!pixel) continue;
    const Patch& patch = subject.grid->patches(*pixel % width / PatchGrid::kStep, *pixel / width / PatchGrid::kStep);
    const Point normal = pose.linear() * patch.normal;
    if (normal.dot(landmark.normal) < 0.85F) continue;
    Pair pair{pose * patch.point, (normal + landmark.normal).normalized()};
    pair.distance = pair.normal.dot(pair.point - landmark.point);
    const float share = pair.distance / (gate + view.key().noise.at(std::max(patch.depth, landmark.depth)));
    if (std::abs(share) >= 1) continue;
    pair.area = kLandmarkAreaM2 * (1 - share * share) * (1 - share * share);  // Tukey's biweight.
    pairs.push_back(pair);
  }
}

/// The normal equations of point-to-plane alignment, for a shift and a small turn about `centre`.
struct Equations {
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  double area = 0;

  Equations(const std::vector<Pair>& pairs, const Vec3& centre) {
    for (const Pair& pair : pairs) {
      const Vec3 normal = pair.normal.cast<double>();
      Vec6 jacobian;
      jacobian << normal, (pair.point.cast<double>() - centre).cross(normal);
      hessian.noalias() += pair.area * jacobian * jacobian.transpose();
      gradient += pair.area * pair.distance * jacobian;
      area += pair.area;
    }
  }
};

/// One Gauss-Newton step. Pairs weigh by area, so an eigenvalue of their equations is the area that resists motion
/// in its direction. `tethers` hold the step back, but are no evidence.
LocalPose correction(const std::vector<Pair>& pairs, const std::vector<Pair>& tethers, double min_evidence_m2) {
  if (pairs.size() < 10) return LocalPose::Identity();
  Vec3 centre = Vec3::Zero();
  for (const Pair& pair : pairs) centre += pair.point.cast<double>() / static_cast<double>(pairs.size());
  const Equations data(pairs, centre);
  const Equations prior(tethers, centre);
  const Eigen::SelfAdjointEigenSolver<Mat6> solver(data.hessian);
  // Noise in the normals makes even a bare plane seem to resist sliding, by a small share of its area.
  const Vec6 known = (solver.eigenvalues().array() >= min_evidence_m2 + 0.005 * data.area).cast<double>();
  const Mat6 keep = solver.eigenvectors() * known.asDiagonal() * solver.eigenvectors().transpose();
  const Mat6 system = keep * (data.hessian + prior.hessian) * keep + Mat6::Identity() - keep;
  const Vec6 step = -system.ldlt().solve(keep * (data.gradient + prior.gradient));
  const Eigen::Quaterniond turn = Eigen::Quaterniond(1, step[3] / 2, step[4] / 2, step[5] / 2).normalized();
  return (Eigen::Translation3d(centre + step.head<3>()) * turn * Eigen::Translation3d(-centre)).cast<float>();
}

/// Ties a view's surfaces to where `start` put them, the more firmly the less of them has been paired. A strip of
/// overlap at the edge of a lens would otherwise swing the whole frame.
std::vector<Pair> tethers_of(const Subject& subject, const LocalPose& start, const std::vector<Pair>& pairs) {
  constexpr int kStride = 7;
  const float pixel = PatchGrid::kStep / subject.view->camera().fx;
  std::vector<Pair> tethers;
  float area = 0;
  for (int i = 0; i < subject.grid->patches.size(); i += kStride) {
    const Patch& patch = subject.grid->patches[i];
    if (!patch.valid()) continue;
    const Point point = subject.view->key().local_from_camera * patch.point;
    const float own =
        kStride * pixel * pixel * patch.depth * patch.depth * patch.depth / std::abs(patch.normal.dot(patch.point));
    area += own;
    for (int axis = 0; axis < 3; ++axis)
      tethers.push_back({point, Point::Unit(axis), (point - start * patch.point)[axis], own});
  }
  const float unpaired = std::max(0.0F, 1 - static_cast<float>(pairs.size()) * kLandmarkAreaM2 / area);
  for (Pair& tether : tethers) tether.area *= 0.005F + 0.4F * unpaired * unpaired;
  return tethers;
}

/// Moves all views as one body. Returns the pairs of the last round, as `settle_frame` does.
std::vector<Pair> settle_sweep(const std::vector<Subject>& subjects) {
  std::vector<Pair> pairs;
  for (const float gate : kSweepGatesM) {
    pairs.clear();
    for (const Subject& subject : subjects) pair_up(subject, gate, pairs);
    const LocalPose step = correction(pairs, {}, kSweepEvidenceM2);
    for (const Subject& subject : subjects) subject.view->move_to(step * subject.view->key().local_from_camera);
  }
  return pairs;
}

std::vector<Pair> settle_frame(const Subject& subject) {
  const LocalPose start = subject.view->key().local_from_camera;
  std::vector<Pair> pairs;
  for (const float gate : kFrameGatesM) {
    pairs.clear();
    pair_up(subject, gate, pairs);
    subject.view->move_to(correction(pairs, tethers_of(subject, start, pairs), kFrameEvidenceM2) *
                          subject.view->key().local_from_camera);
  }
  return pairs;
}

/// Gives each landmark to the one view that looks most squarely at it, so that overlap does not count twice.
std::vector<Subject> share_out(Survey& survey, const std::vector<PatchGrid>& grids, const Landmarks& landmarks) {
  std::vector<Subject> subjects;
  for (std::size_t i = 0; i < survey.size(); ++i) subjects.push_back({&survey[i], &grids[i], {}});
  for (const Patch& landmark : landmarks.patches()) {
    Subject* best = nullptr;
    float best_cosine = 0;
    for (Subject& subject : subjects) {
      const Point seen = subject.view->camera_from_local() * landmark.point;
      if (seen.z() <= 0 || landmark.normal.dot(subject.view->eye() - landmark.point) <= 0) continue;
      const float cosine = seen.z() * seen.z() / seen.squaredNorm();
      if (cosine > best_cosine) {
        best_cosine = cosine;
        best = &subject;
      }
    }
    if (best != nullptr) best->landmarks.push_back(landmark);
  }
  return subjects;
}

/// The typical distance that is left between surfaces. Patches average out most of the sensor's noise.
float slack_of(const std::vector<Pair>& pairs) {
  if (pairs.size() < 20) return kUnknownSlackM;
  std::vector<float> distances;
  distances.reserve(pairs.size());
  for (const Pair& pair : pairs) distances.push_back(std::abs(pair.distance));
  const auto middle = distances.begin() + std::ssize(distances) / 2;
  std::ranges::nth_element(distances, middle);
  return *middle;
}

Noise measured_noise(const std::vector<PatchGrid>& grids, const Noise& nominal) {
  std::vector<float> levels;
  for (const PatchGrid& grid : grids) {
    if (grid.roughness > 0) levels.push_back(grid.roughness);
  }
  if (levels.empty()) return nominal;
  std::ranges::sort(levels);
  // A patch shows only the part of the error that changes from pixel to pixel, which is about two thirds.
  return nominal.scaled(std::clamp(1.5F * levels[levels.size() / 2], 1.0F, 8.0F));
}

}  // namespace

void align(Survey& survey, Landmarks& landmarks, const ChangeOptions& options) {
  const Noise nominal = Noise::nominal(options.sensor);
  const auto grids = parallel_map(
      survey, [&](const View& view) { return fit_patches(view, nominal, static_cast<float>(options.max_range_m)); });
  const Noise noise = measured_noise(grids, nominal);
  for (View& view : survey) view.set_errors(noise, 0);

  const std::vector<Pair> pairs = settle_sweep(share_out(survey, grids, landmarks));
  for (std::size_t i = 0; i < survey.size(); ++i) {
    Subject subject{&survey[i], &grids[i], {}};
    for (const Patch& landmark : landmarks.patches()) {
      if (survey[i].sees(landmark.point, 4)) subject.landmarks.push_back(landmark);
    }
    survey[i].set_errors(noise, slack_of(survey.size() == 1 ? pairs : settle_frame(subject)));
    landmarks.add(survey[i], grids[i]);
  }
}

}  // namespace lastseen
