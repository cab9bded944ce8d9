#include "perception/motion/odometry/movers.h"

#include <algorithm>
#include <utility>

#include "perception/motion/odometry/bundle_adjuster.h"
#include "perception/motion/odometry/mover_groups.h"
#include "perception/motion/odometry/rectangle_mask.h"

namespace lastseen::vo {

namespace {

/// The paper asks for 20 and 10, which misses people. Hindsight weeds out what these let through.
constexpr std::size_t kLeastToFound = 6;
constexpr std::size_t kLeastToFollow = 4;
constexpr double kMoverStiffness = 60;
/// Farther things have no depth to speak of.
constexpr double kLeastMoverDisparityPx = 4;
/// A track is ambiguous unless the second best body explains it this many times worse.
constexpr double kClearRatio = 2;
constexpr std::size_t kMostGlimpsePoints = 64;

}  // namespace

Vec2 Movers::expect(const Track& track, int frame, const Pose& camera_from_world) const {
  const Pose view = predict(movers_.at(track.mover), track.latest().frame, frame, camera_from_world);
  return setup_->rig.project(view * track.on_mover);
}

void Movers::add(int frame, const std::vector<Rectangle>* allowed, Tracks& tracks) {
  for (auto mover = movers_.begin(); mover != movers_.end();) {
    if (follow(mover->first, mover->second, frame, tracks)) {
      ++mover;
      continue;
    }
    ended_.push_back(std::move(mover->second.piece));
    mover = movers_.erase(mover);
  }
  Members free;
  for (Track& track : tracks)
    if (track.mover == Track::kNoMover && track.latest().disparity > kLeastMoverDisparityPx &&
        (allowed == nullptr || in_any(*allowed, track.latest().pixel)))
      free.push_back(&track);
  assign(frame, free);
  discover(frame, free, tracks);
}

void Movers::end_all() {
  for (auto& [id, mover] : movers_) ended_.push_back(std::move(mover.piece));
  movers_.clear();
}

Pose Movers::predict(const Mover& mover, int from, int frame, const Pose& camera_from_world) const {
  const Eigen::Translation3d travel(mover.velocity * (setup_->seconds[frame] - setup_->seconds[from]));
  return camera_from_world * travel * world_->views().at(from).inverse() * mover.views.at(from);
}

/// Places a mover in the frame next to `from`, forward or backward in time.
bool Movers::step(Mover& mover, const Members& members, int from, int frame) const {
  const Pose& camera_from_world = world_->views().at(frame);
  const Pose guess = predict(mover, from, frame, camera_from_world);
  std::vector<PointMatch> matches;
  for (const Track* track : members)
    if (const Sighting* seen = track->at(frame))
      matches.push_back({track->on_mover, *seen, tolerance_px(*setup_, (guess * track->on_mover).z())});
  const SolvedPose solved = solve_pose(setup_->rig, matches, {guess, kMoverStiffness});
  const std::size_t count = solved.inliers.size();
  if (count < kLeastToFollow) return false;

  MoverGlimpse& glimpse = mover.piece[frame];
  Vec3 centre = Vec3::Zero();
  const std::size_t kept = std::min(count, kMostGlimpsePoints);
  for (std::size_t i = 0; i < kept; ++i) {
    const Vec3& point = matches[solved.inliers[i * count / kept]].point;
    glimpse.points.emplace_back((solved.camera_from_body * point).cast<float>());
    centre += point / static_cast<double>(kept);
  }
  mover.views[frame] = solved.camera_from_body;
  const auto centre_at = [&](int at) { return Vec3(world_->views().at(at).inverse() * (mover.views.at(at) * centre)); };
  const Vec3 velocity = (centre_at(frame) - centre_at(from)) / (setup_->seconds[frame] - setup_->seconds[from]);
  glimpse.velocity = camera_from_world.linear() * velocity;
  mover.velocity = (mover.velocity + velocity) / 2;
  return true;
}

/// Whether a track may stay on a mover; if so its point is renewed.
bool Movers::explains(const Mover& mover, Track& track) const {
  const auto fit = fit_point(setup_->rig, track, mover.views, latest_views(mover.views, setup_->window));
  if (!fit || fit->error > tolerance_px(*setup_, (mover.views.rbegin()->second * fit->point).z())) return false;
  // A feature on the outline may be left behind on the background.
  if (track.in_world && fit->error > std::max(kInlierPx / 2, kClearRatio * track.in_world->error)) return false;
  track.on_mover = fit->point;
  return true;
}

bool Movers::follow(int id, Mover& mover, int frame, Tracks& tracks) const {
  Members members;
  for (Track& track : tracks)
    if (track.mover == id) members.push_back(&track);
  const bool placed = step(mover, members, mover.views.rbegin()->first, frame);
  if (placed && setup_->bundle_adjustment) {
    std::vector<Landmark> landmarks;
    for (const Track* track : members) landmarks.push_back({track, track->on_mover});
    adjust_bundle(setup_->rig, landmarks,
                  {latest_views(mover.views, setup_->window), latest_views(mover.views, 3).first, kMoverStiffness},
                  mover.views);
  }
  for (Track* track : members)
    if (!placed || !explains(mover, *track)) track->mover = Track::kNoMover;
  mover.views.erase(mover.views.begin(), mover.views.lower_bound(latest_views(mover.views, setup_->window).first));
  return placed;
}

/// A track joins the mover next to it that explains it, if clearly better than the world and any other mover do.
void Movers::assign(int frame, const Members& free) {
  for (Track* track : free) {
    if (!track->in_world || track->in_world->error < kInlierPx / 2) continue;
    const Vec3 point = setup_->rig.point(track->latest());
    double best = track->in_world->error;
    double second = std::numeric_limits<double>::infinity();
    int chosen = Track::kNoMover;
    for (const auto& [id, mover] : movers_) {
      const auto near = [&](const Point& other) { return linked(*setup_, point, other.cast<double>()); };
      if (std::ranges::none_of(mover.piece.at(frame).points, near)) continue;
      const auto fit = fit_point(setup_->rig, *track, mover.views, {});
      if (!fit) continue;
      second = std::min(second, std::max(best, fit->error));
      if (fit->error >= best) continue;
      best = fit->error;
      chosen = id;
      track->on_mover = fit->point;
    }
    if (best < tolerance_px(*setup_, point.z()) && second > kClearRatio * best) track->mover = chosen;
  }
}

/// Sequential RANSAC, in each group of neighbouring outliers, on their motion over half a window.
void Movers::discover(int frame, const Members& free, const Tracks& tracks) {
  const Views& world = world_->views();
  const int span = setup_->window / 2 + 1;
  if (std::ssize(world) < span) return;
  const int then = latest_views(world, span).first;
  const double least_error = telling_error_px(tracks);
  Members outliers;
  for (Track* track : free) {
    const Sighting* earlier = track->at(then);
    if (track->mover == Track::kNoMover && track->in_world && track->in_world->error > least_error &&
        earlier != nullptr && earlier->disparity > 0)
      outliers.push_back(track);
  }
  const Pose world_from_then = world.at(then).inverse();
  for (Members& group : linked_groups(*setup_, outliers, kLeastToFound)) {
    while (group.size() >= kLeastToFound) {
      std::vector<PointMatch> matches;
      for (const Track* track : group)
        matches.push_back({world_from_then * setup_->rig.point(*track->at(then)), track->latest(),
                           tolerance_px(*setup_, setup_->rig.depth_at(track->latest().disparity))});
      const SolvedPose solved = solve_pose(setup_->rig, matches, {world.at(frame), kMoverStiffness});
      if (solved.inliers.size() < kLeastToFound) break;
      Members agreeing;
      for (const int i : solved.inliers) agreeing.push_back(std::exchange(group[i], nullptr));
      std::erase(group, nullptr);
      const Vec3& start = matches[solved.inliers.front()].point;
      const Vec3 travel = world.at(frame).inverse() * (solved.camera_from_body * start) - start;
      for (Members& members : linked_groups(*setup_, agreeing, kLeastToFound))
        found(frame, std::move(members), travel / (setup_->seconds[frame] - setup_->seconds[then]), tracks);
    }
  }
}

/// Follows a new mover back for as long as its tracks remember, and keeps it if it explains enough of them.
void Movers::found(int frame, Members members, const Vec3& velocity, const Tracks& tracks) {
  if (outnumbered(members, tracks)) return;
  Mover mover{.views = {{frame, Pose::Identity()}}, .velocity = velocity};
  MoverGlimpse& now = mover.piece[frame];
  now.velocity = world_->views().at(frame).linear() * velocity;
  for (Track* track : members) {
    track->on_mover = setup_->rig.point(track->latest());
    if (now.points.size() < kMostGlimpsePoints) now.points.emplace_back(track->on_mover.cast<float>());
  }
  for (auto view = world_->views().rbegin(); std::next(view) != world_->views().rend(); ++view) {
    const int earlier = std::next(view)->first;
    if (!step(mover, members, view->first, earlier)) break;
    for (Track* track : members)
      if (const auto fit = fit_point(setup_->rig, *track, mover.views, {earlier, earlier + setup_->window - 1}))
        track->on_mover = fit->point;
  }
  std::erase_if(members, [&](Track* track) { return !explains(mover, *track); });
  if (members.size() < kLeastToFound || std::ssize(mover.views) <= setup_->window / 2) return;
  mover.velocity = velocity;
  mover.views.erase(mover.views.begin(), mover.views.lower_bound(latest_views(mover.views, setup_->window).first));
  for (Track* track : members) track->mover = next_id_;
  movers_.emplace(next_id_++, std::move(mover));
}

}  // namespace lastseen::vo
