#include "perception/motion/odometry/mover_trajectories.h"

#include <algorithm>

#include "perception/motion/odometry/mover_course.h"
#include "perception/motion/odometry/mover_scale.h"

namespace lastseen::vo {

namespace {

constexpr double kLongestGapS = 2;
constexpr double kLeastDurationS = 0.35;
constexpr int kLeastSamples = 4;
/// Points summed over frames: a mover with few must last for longer.
constexpr std::size_t kLeastEvidence = 40;
/// For one that never leaves its own box, as a reflection that slides over a table does not.
constexpr std::size_t kLeastEvidenceInPlace = 120;
/// Two velocities of one mover differ by less than this share of the greater.
constexpr double kVelocityShare = 0.5;
/// Parts of one mover lie within this share of MoverScale::link_m of its box, in this share of their common frames.
constexpr double kPartShare = 0.7;
constexpr double kTogetherShare = 0.7;
/// Jitter gets nowhere: over a short time, a real mover's steps add up to at least this share of their lengths.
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

/// One piece, or several that were joined.
struct JoinedMover {
  MoverSamples samples;
  std::vector<ObjectState> states;

  int first() const { return states.front().frame; }
  int last() const { return states.back().frame; }
  const ObjectState& at(int frame) const { return states[frame - first()]; }
};

/// From the centre of one box to the other's outline, along the ground.
double distance_outside(const Cuboid& box, const Vec3& centre) {
  const Vec2 offset = Eigen::Rotation2Dd(-box.yaw) * (centre - box.position).head<2>();
  return (offset.cwiseAbs() - box.size.head<2>() / 2).cwiseMax(0).norm();
}

/// Whether one state leads to another of the same or a later frame.
bool leads_to(const Setup& setup, const ObjectState& from, const ObjectState& to) {
  const MoverScale scale = mover_scale(setup.outdoor);
  const double gap = setup.seconds[to.frame] - setup.seconds[from.frame];
  const double change = scale.acceleration_m_s2 * gap / 2;
  const double fastest = std::max(from.velocity.norm(), to.velocity.norm());
  const Vec3 travel = gap * (from.velocity + to.velocity) / 2;
  const double apart = std::min(distance_outside(from.box, to.box.position - travel),
                                distance_outside(to.box, from.box.position + travel));
  return gap <= kLongestGapS && apart < kPartShare * scale.link_m + change * gap &&
         (to.velocity - from.velocity).norm() < scale.least_speed_m_s + kVelocityShare * fastest + change;
}

bool one_thing(const Setup& setup, const JoinedMover& a, const JoinedMover& b) {
  if (a.last() < b.first()) return leads_to(setup, a.states.back(), b.states.front());
  if (b.last() < a.first()) return leads_to(setup, b.states.back(), a.states.front());
  const int first = std::max(a.first(), b.first());
  const int last = std::min(a.last(), b.last());
  int together = 0;
  for (int frame = first; frame <= last; ++frame) together += leads_to(setup, a.at(frame), b.at(frame)) ? 1 : 0;
  return together >= kTogetherShare * (last - first + 1);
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

/// The longest pieces take in the others first, since their boxes and velocities are the surest.
std::vector<JoinedMover> join_pieces(const Setup& setup, std::vector<JoinedMover> movers) {
  std::ranges::stable_sort(movers, std::greater(), [](const JoinedMover& mover) { return mover.samples.size(); });
  for (auto whole = movers.begin(); whole != movers.end(); ++whole) {
    const auto belongs = [&](const JoinedMover& other) { return one_thing(setup, *whole, other); };
    for (auto part = std::find_if(whole + 1, movers.end(), belongs); part != movers.end();
         part = std::find_if(whole + 1, movers.end(), belongs)) {
      absorb(whole->samples, part->samples);
      whole->states = mover_course(setup, whole->samples);
      movers.erase(part);
    }
  }
  std::ranges::stable_sort(movers, {}, &JoinedMover::first);
  return movers;
}

std::size_t evidence_of(const MoverSamples& samples) {
  std::size_t evidence = 0;
  for (const auto& [frame, sample] : samples) evidence += sample.points.size();
  return evidence;
}

bool well_seen(const Setup& setup, const MoverSamples& samples) {
  double steady = 0;
  double restless = 0;
  for (const auto& [frame, sample] : samples) {
    steady += velocity_around(samples, frame).norm();
    restless += sample.velocity.norm();
  }
  return std::ssize(samples) >= kLeastSamples && steady > kLeastStraightness * restless &&
         setup.seconds[samples.rbegin()->first] - setup.seconds[samples.begin()->first] >= kLeastDurationS;
}

bool plausible(const Setup& setup, const JoinedMover& mover) {
  const MoverScale scale = mover_scale(setup.outdoor);
  // By measured steps, since a box also shifts when other parts come into view.
  Vec3 place = Vec3::Zero();
  Eigen::AlignedBox3d visited(place);
  for (const ObjectState& state : mover.states) {
    if (state.velocity.norm() > scale.most_speed_m_s) return false;
    const auto sample = mover.samples.find(state.frame);
    if (!state.moving || state.frame == mover.first() || sample == mover.samples.end()) continue;
    place += sample->second.velocity * (setup.seconds[state.frame] - setup.seconds[state.frame - 1]);
    visited.extend(place);
  }
  if (mover.states.front().box.size.z() < scale.least_height_m) return false;
  // Traffic keeps to the ground, unlike what a hand carries.
  if (setup.outdoor && visited.sizes().z() > visited.sizes().head<2>().norm() / 2) return false;
  const double travel = visited.diagonal().norm();
  const bool in_place = travel < mover.states.front().box.size.x();
  return travel >= scale.least_travel_m &&
         evidence_of(mover.samples) >= (in_place ? kLeastEvidenceInPlace : kLeastEvidence);
}

}  // namespace

std::vector<Trajectory> mover_trajectories(const Setup& setup, const std::vector<MoverPiece>& pieces,
                                           const CameraPath& path) {
  std::vector<JoinedMover> placed;
  for (const MoverPiece& piece : pieces) {
    MoverSamples samples = on_map(piece, path);
    if (samples.empty()) continue;
    std::vector<ObjectState> states = mover_course(setup, samples);
    placed.push_back({std::move(samples), std::move(states)});
  }
  std::vector<Trajectory> trajectories;
  for (JoinedMover& mover : join_pieces(setup, std::move(placed)))
    if (well_seen(setup, mover.samples) && plausible(setup, mover))
      trajectories.push_back({.basis = Trajectory::Basis::kMotion, .states = std::move(mover.states)});
  return trajectories;
}

}  // namespace lastseen::vo
