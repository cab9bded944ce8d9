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
  float weight = 0;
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
    pair.weight = (1 - share * share) * (1 - share * share);  // Tukey's biweight.
    pairs.push_back(pair);
  }
}

/// One Gauss-Newton step of point-to-plane alignment. Each pair stands for the same area, so an eigenvalue of the
/// normal equations is the area that resists motion in its direction.
LocalPose correction(const std::vector<Pair>& pairs, double min_evidence_m2) {
  if (pairs.size() < 10) return LocalPose::Identity();
  Vec3 centre = Vec3::Zero();
  for (const Pair& pair : pairs) centre += pair.point.cast<double>() / static_cast<double>(pairs.size());
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  double area = 0;
  for (const Pair& pair : pairs) {
    const Vec3 normal = pair.normal.cast<double>();
    const double weight = pair.weight * Landmarks::kSpacingM * Landmarks::kSpacingM;
    Vec6 jacobian;
    jacobian << normal, (pair.point.cast<double>() - centre).cross(normal);
    hessian.noalias() += weight * jacobian * jacobian.transpose();
    gradient += weight * pair.distance * jacobian;
    area += weight;
  }
  const Eigen::SelfAdjointEigenSolver<Mat6> solver(hessian);
  Vec6 step = Vec6::Zero();
  for (int i = 0; i < 6; ++i) {
    // Noise in the normals makes even a bare plane seem to resist sliding, by a small share of its area.
    if (solver.eigenvalues()[i] < min_evidence_m2 + 0.005 * area) continue;
    step -= solver.eigenvectors().col(i) * solver.eigenvectors().col(i).dot(gradient) / solver.eigenvalues()[i];
  }
  const Eigen::Quaterniond turn = Eigen::Quaterniond(1, step[3] / 2, step[4] / 2, step[5] / 2).normalized();
  return (Eigen::Translation3d(centre + step.head<3>()) * turn * Eigen::Translation3d(-centre)).cast<float>();
}

/// Moves the subjects as one body, and returns the pairs of the last round.
std::vector<Pair> settle(const std::vector<Subject>& subjects, const auto& gates, double min_evidence_m2) {
  std::vector<Pair> pairs;
  for (const float gate : gates) {
    pairs.clear();
    for (const Subject& subject : subjects) pair_up(subject, gate, pairs);
    const LocalPose step = correction(pairs, min_evidence_m2);
    for (const Subject& subject : subjects) subject.view->move_to(step * subject.view->key().local_from_camera);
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

  const std::vector<Pair> pairs = settle(share_out(survey, grids, landmarks), kSweepGatesM, kSweepEvidenceM2);
  for (std::size_t i = 0; i < survey.size(); ++i) {
    Subject subject{&survey[i], &grids[i], {}};
    for (const Patch& landmark : landmarks.patches()) {
      if (survey[i].sees(landmark.point, 4)) subject.landmarks.push_back(landmark);
    }
    survey[i].set_errors(
        noise, slack_of(survey.size() == 1 ? pairs : settle({std::move(subject)}, kFrameGatesM, kFrameEvidenceM2)));
    landmarks.add(survey[i], grids[i]);
  }
}

}  // namespace lastseen
