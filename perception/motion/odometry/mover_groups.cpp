#include "perception/motion/odometry/mover_groups.h"

#include <algorithm>

#include "core/disjoint_sets.h"
#include "core/statistics.h"
#include "perception/motion/odometry/mover_scale.h"

namespace lastseen::vo {

namespace {

constexpr double kDisparityNoisePx = 0.7;
/// On sharp, well calibrated footage this makes about kInlierPx.
constexpr double kTellingOverMedian = 6;

}  // namespace

double telling_error_px(const Tracks& tracks) {
  std::vector<double> errors;
  for (const Track& track : tracks)
    if (track.in_world && track.in_world->error < kOutlierPx && track.sightings.size() > 2)
      errors.push_back(track.in_world->error);
  return errors.empty() ? kInlierPx : std::max(kInlierPx, kTellingOverMedian * quantile_of(errors, 0.5));
}

double tolerance_px(const Setup& setup, double depth) {
  return std::max(kInlierPx, setup.rig.camera.fx * mover_scale(setup.outdoor).slack_m / depth);
}

bool linked(const Setup& setup, const Vec3& a, const Vec3& b) {
  const double link = mover_scale(setup.outdoor).link_m;
  const double depth = std::min(a.z(), b.z());
  return std::abs(a.z() - b.z()) < link + kDisparityNoisePx * depth / setup.rig.disparity_at(depth) &&
         (a.head<2>() / a.z() - b.head<2>() / b.z()).norm() * depth < link;
}

std::vector<std::vector<Track*>> linked_groups(const Setup& setup, const std::vector<Track*>& tracks,
                                               std::size_t least) {
  std::vector<Vec3> points;
  for (const Track* track : tracks) points.push_back(setup.rig.point(track->latest()));
  DisjointSets sets(tracks.size());
  for (int i = 0; i < std::ssize(points); ++i)
    for (int j = 0; j < i; ++j)
      if (linked(setup, points[i], points[j])) sets.join(i, j);
  std::vector<std::vector<Track*>> groups;
  for (const std::vector<int>& set : sets.sets()) {
    if (set.size() < least) continue;
    groups.emplace_back();
    for (const int i : set) groups.back().push_back(tracks[i]);
  }
  return groups;
}

bool outnumbered(const std::vector<Track*>& members, const Tracks& tracks) {
  Eigen::AlignedBox3d spread;
  const auto place = [](const Sighting& seen) { return Vec3(seen.pixel.x(), seen.pixel.y(), seen.disparity); };
  for (const Track* member : members) spread.extend(place(member->latest()));
  const int since = members.back()->sightings.front().frame;
  const auto standing = std::ranges::count_if(tracks, [&](const Track& track) {
    return track.fits_world() && track.at(since) != nullptr && spread.contains(place(track.latest()));
  });
  return standing > std::ssize(members);
}

}  // namespace lastseen::vo
