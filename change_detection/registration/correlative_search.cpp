#include "change_detection/registration/correlative_search.h"

#include <cmath>
#include <numbers>
#include <utility>

#include "change_detection/depth/voxels.h"
#include "change_detection/parallel.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr int kShifts = 21;
constexpr int kYaws = 17;
constexpr int kCorrections = kShifts * kShifts * kYaws;
constexpr float kShiftM = 2 * kAlignableM / (kShifts - 1);
constexpr float kYawRadians = 2 * kAlignableDegrees * std::numbers::pi_v<float> / 180 / (kYaws - 1);
constexpr std::size_t kVoters = 60;
/// A new correction must win this many more votes than the one before.
constexpr float kJumpVotes = 25;
/// Scans within this distance are turned about one point.
constexpr float kLegM = 6;

/// The map's upright surfels by their metre of floor and their height.
class UprightSurfels {
 public:
  explicit UprightSurfels(const SurfelMap& map) {
    for (const Surfel& surfel : map.surfels()) {
      if (std::abs(surfel.normal.z()) < 0.8F) cells_[cell_of(surfel.point)].push_back(&surfel);
    }
  }

  std::vector<const Surfel*> around(const Point& point, float reach_m) const {
    std::vector<const Surfel*> found;
    const int reach = static_cast<int>(std::ceil(reach_m));
    for (int x = -reach; x <= reach; ++x) {
      for (int y = -reach; y <= reach; ++y) {
        const auto cell = cells_.find(cell_of(point + Eigen::Vector3i(x, y, 0).cast<float>()));
        if (cell != cells_.end()) found.insert(found.end(), cell->second.begin(), cell->second.end());
      }
    }
    return found;
  }

 private:
  static std::uint64_t cell_of(const Point& point) {
    return voxel_of({point.x(), point.y(), point.z() / SurfelMap::kSpacingM}, 1);
  }

  std::unordered_map<std::uint64_t, std::vector<const Surfel*>> cells_;
};

/// Its steps from no correction, in x, y and yaw.
Eigen::Array3f steps_of(int correction) {
  return Eigen::Array3i(correction % kShifts - kShifts / 2, correction / kShifts % kShifts - kShifts / 2,
                        correction / (kShifts * kShifts) - kYaws / 2)
      .cast<float>();
}

LocalPose pose_of(int correction, const Point& pivot) {
  const Eigen::Array3f steps = steps_of(correction);
  return Eigen::Translation3f(pivot + kShiftM * Point(steps[0], steps[1], 0)) *
         Eigen::AngleAxisf(kYawRadians * steps[2], Point::UnitZ()) * Eigen::Translation3f(-pivot);
}

/// Each upright surfel votes once for every correction that lays it on one of the map's.
std::vector<float> votes_of(const RangeScan& scan, const ScanPose& placement, const Point& pivot,
                            const UprightSurfels& map) {
  std::vector<Surfel> upright;
  for (const SurfelSample& sample : scan.samples) {
    const Point normal = placement.local_from_camera.linear() * sample.normal;
    if (std::abs(normal.z()) < 0.8F) upright.push_back({placement * sample.point, normal});
  }
  std::vector<float> votes(kCorrections);
  for (int i = 0; i < kCorrections; ++i) votes[i] = -0.01F * steps_of(i).square().sum();  // Less is likelier.
  std::vector<int> last_voter(kCorrections, -1);
  int voter = 0;
  for (const Surfel& surfel : evenly(upright, kVoters)) {
    const float swing_m = (surfel.point - pivot).head<2>().norm() * kYawRadians * (kYaws - 1) / 2;
    std::vector<const Surfel*> near = map.around(surfel.point, kAlignableM + swing_m);
    std::erase_if(near, [&](const Surfel* other) { return other->normal.dot(surfel.normal) < 0.8F; });
    for (int yaw = 0; yaw < kYaws; ++yaw) {
      const Point corner = pose_of(yaw * kShifts * kShifts, pivot) * surfel.point;
      for (const Surfel* other : near) {
        const Eigen::Array2f at = (other->point - corner).head<2>() / kShiftM;
        if (at.minCoeff() < 0 || at.maxCoeff() >= kShifts - 1) continue;
        const int first = (yaw * kShifts + static_cast<int>(at.y())) * kShifts + static_cast<int>(at.x());
        for (const int cell : {first, first + 1, first + kShifts, first + kShifts + 1})
          votes[cell] += std::exchange(last_voter[cell], voter) != voter ? 1 : 0;
      }
    }
    ++voter;
  }
  return votes;
}

/// The Viterbi path: the corrections with the most votes in all, less a price for each jump.
std::vector<int> best_corrections(std::vector<std::vector<float>> votes) {
  const auto best_of = [](const std::vector<float>& row) {
    return static_cast<int>(std::ranges::max_element(row) - row.begin());
  };
  for (std::size_t i = 1; i < votes.size(); ++i) {
    const float by_jump = votes[i - 1][best_of(votes[i - 1])] - kJumpVotes;
    for (int cell = 0; cell < kCorrections; ++cell) votes[i][cell] += std::max(votes[i - 1][cell], by_jump);
  }
  std::vector<int> path(votes.size());
  for (std::size_t i = votes.size(); i-- > 0;) {
    path[i] = best_of(votes[i]);
    if (i + 1 < votes.size() && votes[i][path[i + 1]] >= votes[i][path[i]] - kJumpVotes) path[i] = path[i + 1];
  }
  return path;
}

}  // namespace

void search_placements(PoseGraph& graph, const SurfelMap& map) {
  const UprightSurfels upright(map);
  for (int next = 0; next < graph.free;) {
    std::vector<int> leg;
    Box eyes;
    for (; next < graph.free; ++next) {
      const Box grown = Box(eyes).extend(graph.placements[next].local_from_camera.translation());
      if (grown.sizes().maxCoeff() > kLegM) break;
      eyes = grown;
      leg.push_back(next);
    }
    const std::vector<int> path = best_corrections(parallel_map(
        leg, [&](int i) { return votes_of(graph.scans[i], graph.placements[i], eyes.center(), upright); }));
    for (std::size_t i = 0; i < leg.size(); ++i) {
      LocalPose& pose = graph.placements[leg[i]].local_from_camera;
      pose = pose_of(path[i], eyes.center()) * pose;
    }
  }
}

}  // namespace lastseen
