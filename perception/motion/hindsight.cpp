#include "perception/motion/hindsight.h"

#include <algorithm>

#include "perception/motion/mover_course.h"
#include "perception/motion/mover_scale.h"

namespace lastseen::vo {

namespace {

constexpr double kLongestGapS = 2;
constexpr double kLeastDurationS = 0.35;
constexpr int kLeastSamples = 4;
/// Points summed over frames: a thing with few must last for longer.
constexpr std::size_t kLeastEvidence = 40;
/// Two velocities of one thing differ by less than this share of the greater.
constexpr double kVelocityShare = 0.5;
/// Jitter gets nowhere: over a short time, a real thing's steps add up to at least this share of their lengths.
constexpr double kLeastStraightness = 0.7;
constexpr int kVelocitySamples = 6;

MoverSamples on_map(const MoverPiece& piece, const CameraPath& path) {
  MoverSamples samples;
  for (const auto& [frame, glimpse] : piece) {
    const std::optional<Pose>& pose = path[frame];
    if (!pose) continue;
    MoverSample& sample = samples[frame] = {{}, pose->linear() * glimpse.velocity, pose->translation()};
    for (const Point& point : glimpse.points) sample.points.push_back(*pose * point.cast<double>());
  }
  return samples;
}

Vec3 velocity_around(const MoverSamples& samples, int frame) {
  Vec3 sum = Vec3::Zero();
  int count = 0;
  for (auto one = samples.lower_bound(frame - kVelocitySamples); one != samples.upper_bound(frame + kVelocitySamples);
       ++one, ++count)
    sum += one->second.velocity;
  return sum / std::max(count, 1);
}

double distance_between(const MoverSample& a, const Vec3& shift, const MoverSample& b) {
  double least = std::numeric_limits<double>::infinity();
  for (const Vec3& one : a.points)
    for (const Vec3& other : b.points) least = std::min(least, (one + shift - other).squaredNorm());
  return std::sqrt(least);
}

/// How badly a piece in one frame leads to another in the same or a later frame; below 1 they are one thing.
double mismatch_at(const Setup& setup, const MoverSamples& a, int from, const MoverSamples& b, int to) {
  const MoverScale scale = mover_scale(setup.outdoor);
  const double gap = setup.seconds[to] - setup.seconds[from];
  if (gap > kLongestGapS) return std::numeric_limits<double>::infinity();
  const Vec3 before = velocity_around(a, from);
  const Vec3 after = velocity_around(b, to);
  const double change = scale.acceleration_m_s2 * gap / 2;
  const double allowed = scale.least_speed_m_s + kVelocityShare * std::max(before.norm(), after.norm()) + change;
  const double apart = distance_between(a.at(from), gap * (before + after) / 2, b.at(to));
  return std::max((after - before).norm() / allowed, apart / (scale.link_m + change * gap));
}

/// `b` starts no earlier than `a`. Pieces that overlap in time must keep together nearly throughout.
double mismatch(const Setup& setup, const MoverSamples& a, const MoverSamples& b) {
  std::vector<double> shared;
  for (const auto& [frame, sample] : b)
    if (a.contains(frame)) shared.push_back(mismatch_at(setup, a, frame, b, frame));
  if (!shared.empty()) return quantile(shared, 0.7);
  const int start = b.begin()->first;
  return mismatch_at(setup, a, std::prev(a.lower_bound(start))->first, b, start);
}

void absorb(MoverSamples& whole, const MoverSamples& part) {
  for (const auto& [frame, sample] : part) {
    const auto [place, added] = whole.emplace(frame, sample);
    if (added) continue;
    MoverSample& both = place->second;
    both.points.insert(both.points.end(), sample.points.begin(), sample.points.end());
    both.velocity += (sample.velocity - both.velocity) * static_cast<double>(sample.points.size()) /
                     static_cast<double>(both.points.size());
  }
}

std::vector<MoverSamples> join_pieces(const Setup& setup, std::vector<MoverSamples> pieces) {
  std::ranges::stable_sort(pieces, {}, [](const MoverSamples& piece) { return piece.begin()->first; });
  std::vector<MoverSamples> things;
  for (MoverSamples& piece : pieces) {
    MoverSamples* best = nullptr;
    double least = 1;
    for (MoverSamples& thing : things) {
      const double found = mismatch(setup, thing, piece);
      if (found >= least) continue;
      least = found;
      best = &thing;
    }
    if (best != nullptr)
      absorb(*best, piece);
    else
      things.push_back(std::move(piece));
  }
  return things;
}

bool well_seen(const Setup& setup, const MoverSamples& samples) {
  std::size_t evidence = 0;
  double steady = 0;
  double restless = 0;
  for (const auto& [frame, sample] : samples) {
    evidence += sample.points.size();
    steady += velocity_around(samples, frame).norm();
    restless += sample.velocity.norm();
  }
  return std::ssize(samples) >= kLeastSamples && evidence >= kLeastEvidence && steady > kLeastStraightness * restless &&
         setup.seconds[samples.rbegin()->first] - setup.seconds[samples.begin()->first] >= kLeastDurationS;
}

bool plausible(const Setup& setup, const std::vector<ObjectState>& states) {
  const MoverScale scale = mover_scale(setup.outdoor);
  Eigen::AlignedBox3d visited;
  for (const ObjectState& state : states) {
    if (state.velocity.norm() > scale.most_speed_m_s) return false;
    if (state.moving) visited.extend(state.box.position);
  }
  if (visited.isEmpty() || states.front().box.size.z() < scale.least_height_m) return false;
  // Traffic keeps to the ground, unlike what a hand carries.
  if (setup.outdoor && visited.sizes().z() > visited.sizes().head<2>().norm() / 2) return false;
  return visited.diagonal().norm() >= scale.least_travel_m;
}

}  // namespace

std::vector<Trajectory> mover_trajectories(const Setup& setup, const std::vector<MoverPiece>& pieces,
                                           const CameraPath& path) {
  std::vector<MoverSamples> placed;
  for (const MoverPiece& piece : pieces)
    if (MoverSamples samples = on_map(piece, path); !samples.empty()) placed.push_back(std::move(samples));
  std::vector<Trajectory> trajectories;
  for (const MoverSamples& samples : join_pieces(setup, std::move(placed))) {
    if (!well_seen(setup, samples)) continue;
    std::vector<ObjectState> states = mover_course(setup, samples);
    if (plausible(setup, states))
      trajectories.push_back({.basis = Trajectory::Basis::kMotion, .states = std::move(states)});
  }
  return trajectories;
}

}  // namespace lastseen::vo
