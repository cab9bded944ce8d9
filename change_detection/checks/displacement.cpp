#include "change_detection/checks/displacement.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <unordered_set>

#include "change_detection/depth/voxels.h"
#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr int kTurns = 90;
constexpr float kVoteCellM = 0.2F;
constexpr int kVoteCells = 128;
constexpr std::size_t kCandidates = 4;

/// One point for each cube, by the height of the cube and relative to `centre`.
using Layers = std::map<int, std::vector<Eigen::Vector2f>>;

Vec3 middle_of(const DownsampledFrames& frames) {
  Vec3 sum = Vec3::Zero();
  for (const DownsampledFrame& frame : frames) sum += frame.pose.translation();
  return {sum.x() / static_cast<double>(frames.size()), sum.y() / static_cast<double>(frames.size()), 0};
}

/// Without the floor, which fits anywhere.
Layers layers_of(const DownsampledFrames& frames, const Vec3& centre) {
  Layers layers;
  std::unordered_set<std::uint64_t> taken;
  for (const DownsampledFrame& frame : frames) {
    const LocalPose pose = (Eigen::Translation3d(-centre) * frame.pose).cast<float>();
    for (const Point& reading : frame.points(2)) {
      const Point point = pose * reading;
      if (reading.z() < 6 && std::abs(point.z()) > 0.15F && point.norm() < 100 &&
          taken.insert(voxel_of(point, kVoteCellM)).second)
        layers[static_cast<int>(std::floor(point.z() / kVoteCellM))].emplace_back(point.head<2>());
    }
  }
  return layers;
}

struct Placing {
  Vec3 turn_and_shift = Vec3::Zero();
  int votes = 0;

  Pose pose(const Vec3& from, const Vec3& to) const {
    return Eigen::Translation3d(to + Vec3(turn_and_shift[1], turn_and_shift[2], 0)) *
           Eigen::AngleAxisd(turn_and_shift[0], Vec3::UnitZ()) * Eigen::Translation3d(-from);
  }
};

/// Each pair of points at one height votes for the shift that joins them.
Placing vote(const Layers& sweep, const Layers& known, double turn) {
  constexpr std::size_t kMostInLayer = 150;
  Image<int> votes(kVoteCells, kVoteCells);
  const Eigen::Matrix2f rotation = Eigen::Rotation2Df(static_cast<float>(turn)).matrix();
  for (const auto& [height, points] : sweep) {
    if (!known.contains(height)) continue;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kMostInLayer) {
      const Eigen::Vector2f turned = rotation * points[i];
      for (const Eigen::Vector2f& other : known.at(height)) {
        const Eigen::Array2f cell = (other - turned).array() / kVoteCellM + kVoteCells / 2.0F + 0.5F;
        if (cell.minCoeff() >= 0 && cell.maxCoeff() < kVoteCells)
          votes(static_cast<int>(cell.x()), static_cast<int>(cell.y())) += 1;
      }
    }
  }
  const auto best = static_cast<int>(std::ranges::max_element(votes.pixels) - votes.pixels.begin());
  const Eigen::Array2i cell = Eigen::Array2i(best % kVoteCells, best / kVoteCells) - kVoteCells / 2;
  return {Vec3(turn, cell.x() * double{kVoteCellM}, cell.y() * double{kVoteCellM}), votes[best]};
}

/// Each point counts up to 1, for lying within `reach_m` of what some known frame measured in its direction.
double closeness(const DownsampledFrames& sweep, const DownsampledFrames& known, const Pose& move, float reach_m) {
  double sum = 0;
  for (const DownsampledFrame& subject : sweep) {
    const std::vector<Point> points = subject.points(8);
    std::vector<float> gaps(points.size(), reach_m);
    for (const DownsampledFrame& witness : known) {
      const LocalPose witness_from_subject = (witness.pose.inverse() * move * subject.pose).cast<float>();
      for (std::size_t i = 0; i < points.size(); ++i) {
        const Point point = witness_from_subject * points[i];
        if (point.z() < 0.2F) continue;
        const Eigen::Array2f at = witness.camera.project(point).array() + 0.5F;
        if (at.minCoeff() >= 0 && (at < Eigen::Array2f(witness.depth->width, witness.depth->height)).all())
          gaps[i] = std::min(
              gaps[i], std::abs((*witness.depth)(static_cast<int>(at.x()), static_cast<int>(at.y())) - point.z()));
      }
    }
    for (const float gap : gaps) sum += 1 - gap / reach_m;
  }
  return sum;
}

/// A pattern search whose steps halve.
Placing refined(Placing placing, const auto& score) {
  for (int level = 0; level < 4; ++level) {
    const double step = 0.12 / (1 << level);
    const auto reach_m = static_cast<float>(0.05 + 2 * step);
    double best = score(placing, reach_m);
    for (int tries = 0, failures = 0; tries < 60 && failures < 6; ++tries) {
      Placing next = placing;
      next.turn_and_shift[tries % 3] += (tries % 6 < 3 ? step : -step) * (tries % 3 == 0 ? 0.3 : 1);
      const double value = score(next, reach_m);
      failures = value > best ? 0 : failures + 1;
      if (value > best) std::tie(best, placing) = std::pair(value, next);
    }
  }
  return placing;
}

}  // namespace

std::vector<Pose> likely_displacements(const DownsampledFrames& sweep, const DownsampledFrames& known) {
  const Vec3 from = middle_of(sweep);
  const Vec3 to = middle_of(known);
  const Layers own = layers_of(sweep, from);
  const Layers other = layers_of(known, to);
  std::vector<double> turns(kTurns);
  for (int i = 0; i < kTurns; ++i) turns[i] = 2 * std::numbers::pi * i / kTurns;
  std::vector<Placing> placings = parallel_map(turns, [&](double turn) { return vote(own, other, turn); });
  std::ranges::stable_sort(placings, std::greater(), &Placing::votes);

  std::vector<Placing> distinct;
  for (const Placing& placing : placings) {
    const auto near = [&](const Placing& kept) {
      return std::cos(kept.turn_and_shift[0] - placing.turn_and_shift[0]) > 0.9;
    };
    if (distinct.size() < kCandidates && placing.votes > 0 && std::ranges::none_of(distinct, near))
      distinct.push_back(placing);
  }
  const auto score = [&](const Placing& placing, float reach_m) {
    return closeness(sweep, known, placing.pose(from, to), reach_m);
  };
  return parallel_map(distinct, [&](const Placing& placing) { return refined(placing, score).pose(from, to); });
}

}  // namespace lastseen
