#include "perception/shapes/fitting/stances.h"

#include <algorithm>
#include <map>
#include <set>

namespace lastseen {
namespace {

/// Most corners of the convex hull, about the mean.
Eigen::Matrix3Xf extremes_of(const Shell& shell) {
  constexpr int kDirections = 300;
  Eigen::Matrix3Xf all(3, shell.samples().size());
  for (int i = 0; i < all.cols(); ++i) all.col(i) = shell.samples()[i].point - shell.mean();
  std::set<int> furthest;
  for (const Point& direction : spread_directions(kDirections)) {
    int index = 0;
    direction.transpose().lazyProduct(all).maxCoeff(&index);
    furthest.insert(index);
  }
  return all(Eigen::all, std::vector(furthest.begin(), furthest.end()));
}

/// Tips the thing for as long as that lowers its centre. Gives the centre's height and the way up.
std::pair<float, Point> toppled(const Eigen::Matrix3Xf& extremes, Point up, Random& random) {
  constexpr int kTries = 150;
  const auto height_at = [&](const Point& way) { return -way.transpose().lazyProduct(extremes).minCoeff(); };
  float height = height_at(up);
  double step = 0.2;
  for (int i = 0; i < kTries; ++i, step *= 0.98) {
    const Point next =
        (up + Vec3{random.normal(step), random.normal(step), random.normal(step)}.cast<float>()).normalized();
    if (const float lower = height_at(next); lower < height) {
      height = lower;
      up = next;
    }
  }
  return {height, up};
}

}  // namespace

Stance stance_of(const Shell& shell, const Point& up) {
  Stance stance{up, up.dot(shell.mean()), up.dot(shell.mean())};
  for (const SurfacePoint& sample : shell.samples()) {
    stance.bottom_m = std::min(stance.bottom_m, up.dot(sample.point));
    stance.top_m = std::max(stance.top_m, up.dot(sample.point));
  }
  return stance;
}

std::vector<Stance> stances_of(const Shell& shell) {
  constexpr int kDrops = 100;
  constexpr float kSameStableCosine = 0.97F;
  constexpr float kSameOtherCosine = 0.88F;
  if (shell.samples().empty()) return {};
  std::vector<Stance> stances;
  const auto add = [&](const Point& up, bool stable) {
    const float same = stable ? kSameStableCosine : kSameOtherCosine;
    if (std::ranges::any_of(stances, [&](const Stance& other) { return other.up.dot(up) > same; })) return;
    stances.push_back(stance_of(shell, up));
    stances.back().stable = stable;
  };
  const Eigen::Matrix3Xf extremes = extremes_of(shell);
  Random random("stances");
  std::multimap<float, Point> by_height;
  for (const Point& up : spread_directions(kDrops)) by_height.insert(toppled(extremes, up, random));
  for (const auto& [height, up] : by_height) add(up, true);
  // Most meshes are drawn upright along some axis.
  for (int axis = 0; axis < 6; ++axis) add(Point::Unit(axis / 2) * (axis % 2 == 0 ? 1 : -1), true);
  for (const Point& up : spread_directions(kDrops)) add(up, false);
  return stances;
}

}  // namespace lastseen
