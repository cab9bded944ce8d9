#include "perception/motion/boxes/slip.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

constexpr double kMostSlip = 0.12;

/// What one track says of the share: the slope of its positions over the camera's travel.
struct SlipVote {
  double share = 0;
  double variance = 0;
};

std::optional<SlipVote> slip_vote(const BoxScene& scene, const BoxTrack& track, const std::vector<Vec3>& travel) {
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d sum = Eigen::Vector4d::Zero();
  const BoxIndex& first = track.boxes.front();
  for (const BoxIndex& box : track.boxes) {
    Eigen::Matrix<double, 3, 4> design;
    design << Eigen::Matrix3d::Identity(), travel[box.frame] - travel[first.frame];
    const Vec3& position = scene.at(box).box.position;
    const Eigen::Matrix<double, 4, 3> weighted = design.transpose() * scene.noise(box.frame, position).inverse();
    normal += weighted * design;
    sum += weighted * (position - scene.at(first).box.position);
  }
  if (track.boxes.size() < 10 || normal(3, 3) < 1) return std::nullopt;
  const Eigen::RowVector4d row = normal.inverse().row(3);
  const SlipVote vote{row.dot(sum), row[3]};
  return std::abs(vote.share) < kMostSlip && vote.variance > 0 && vote.variance < 0.02 * 0.02 ? std::optional(vote)
                                                                                              : std::nullopt;
}

}  // namespace

std::vector<Vec3> estimate_slip(const BoxScene& scene, const std::vector<BoxTrack>& tracks) {
  constexpr std::size_t kLeastVotes = 3;
  std::vector<Vec3> travel(scene.path.size(), Vec3::Zero());
  for (std::size_t i = 1; i < travel.size(); ++i) {
    travel[i] = travel[i - 1];
    if (scene.path[i] && scene.path[i - 1])
      travel[i] += scene.path[i]->translation() - scene.path[i - 1]->translation();
  }
  std::vector<double> shares;
  for (const BoxTrack& track : tracks) {
    if (const auto vote = slip_vote(scene, track, travel)) shares.push_back(vote->share);
  }
  std::ranges::sort(shares);
  for (Vec3& each : travel) each *= shares.size() < kLeastVotes ? 0 : shares[shares.size() / 2];
  return travel;
}

void remove_slip(const std::vector<Vec3>& slip, Clip& clip, CameraPath& path) {
  for (std::size_t i = 0; i < slip.size(); ++i) {
    for (FoundBox& found : clip.frames[i].boxes) found.box.position -= slip[i];
    if (path[i]) path[i]->translation() -= slip[i];
  }
}

}  // namespace lastseen
