#include "perception/motion/known/finder.h"

#include <algorithm>

#include "core/statistics.h"
#include "perception/motion/known/looks.h"
#include "perception/motion/known/standing.h"
#include "perception/motion/odometry/pose_solver.h"
#include "perception/shapes/fit.h"
#include "perception/shapes/raster.h"

namespace lastseen {
namespace {

constexpr int kLeastMatches = 10;

/// About the angle between two views of `centre`, to which a change of distance adds.
float view_gap(const Point& first_eye, const Point& second_eye, const Point& centre) {
  const Point first = first_eye - centre;
  const Point second = second_eye - centre;
  return (first.normalized() - second.normalized()).norm() + std::abs(std::log(first.norm() / second.norm())) / 2;
}

/// Set where no instance is known to be.
GreyImage unclaimed_pixels(const Mesh& mesh, const Camera& camera, const std::vector<Pose>& taken) {
  GreyImage mask(camera.width, camera.height, 1);
  for (const Pose& pose : taken) {
    const DepthImage depth = rasterise(mesh, camera, pose.cast<float>()).depth;
    for (int i = 0; i < mask.size(); ++i) mask[i] = depth[i] > 0 ? 0 : mask[i];
  }
  return mask;
}

struct PnpSolution {
  Pose camera_from_object;
  std::vector<Match2d3d> inliers;
};

PnpSolution pnp_ransac(const std::vector<Match2d3d>& matches, const Camera& camera) {
  const double tolerance_px = std::max(3.0, camera.width / 320.0);
  std::vector<vo::PointMatch> posed;
  posed.reserve(matches.size());
  for (const Match2d3d& one : matches)
    posed.push_back(
        {one.point.cast<double>(), {.pixel = one.pixel.cast<double>()}, tolerance_px, one.towards_eye.cast<double>()});
  const vo::SolvedPose solved = vo::solve_pose({camera}, posed, {.ranked = true});
  PnpSolution solution{solved.camera_from_body, {}};
  for (const int index : solved.inliers) solution.inliers.push_back(matches[index]);
  return solution;
}

/// A logo that another thing bears too, or a pose so far off that all points meet, gives matches in one spot.
bool widely_supported(const PnpSolution& solution, float size_m) {
  constexpr float kLeastShare = 0.3F;
  constexpr float kLeastSpanPx = 24;
  Box points;
  Eigen::AlignedBox2f pixels;
  int distinct = 0;
  for (auto one = solution.inliers.begin(); one != solution.inliers.end(); ++one) {
    points.extend(one->point);
    pixels.extend(one->pixel);
    distinct += std::none_of(solution.inliers.begin(), one,
                             [&](const Match2d3d& other) { return (other.point - one->point).norm() < size_m / 50; });
  }
  return distinct >= kLeastMatches && points.diagonal().norm() > kLeastShare * size_m &&
         pixels.diagonal().norm() > kLeastSpanPx;
}

/// How far depth may differ from what a pose predicts.
struct DepthTolerance {
  float range_share;
  double most_seen_through;
};
constexpr DepthTolerance kKeypointTolerance{0.06F, 0.25};  // Keypoints judge range by size.
constexpr DepthTolerance kShapeTolerance{0.025F, 0.15};

/// The pose at the range that depth gives, or nothing if depth contradicts it, as for a picture of the object.
std::optional<Pose> checked_by_depth(Pose pose, const Mesh& mesh, const DepthImage& depth, const Camera& camera,
                                     DepthTolerance tolerance) {
  constexpr int kLeastReadings = 50;
  constexpr double kLeastAgreeing = 0.35;
  const DepthImage expected = rasterise(mesh, camera, pose.cast<float>()).depth;
  std::vector<float> agreeing;
  int readings = 0;
  int seen_through = 0;
  for (int i = 0; i < depth.size(); ++i) {
    if (expected[i] == 0 || !(depth[i] > 0)) continue;
    const float excess = depth[i] / expected[i] - 1;
    ++readings;
    seen_through += excess > tolerance.range_share;
    if (std::abs(excess) <= tolerance.range_share) agreeing.push_back(excess);
  }
  if (readings < kLeastReadings) return pose;
  if (std::ssize(agreeing) < kLeastAgreeing * readings || seen_through > tolerance.most_seen_through * readings)
    return {};
  return pose.pretranslate(quantile_of(agreeing, 0.5) * (pose * mesh.bounds().center().cast<double>()));
}

bool fills(const auto& image, const Camera& camera) {
  return !image.empty() && image.width == camera.width && image.height == camera.height;
}

}  // namespace

struct Finder::State {
  Mesh mesh;
  Point centre;
  float size_m;
  std::vector<KeypointLook> looks;  ///< Those of the reference pictures, and then those learned.
  std::ptrdiff_t references = 0;
  std::optional<ModelFitter> fitter;  ///< Only without references: with them, the right shape is not enough.

  /// Drops the older of the two learned looks that are most alike.
  void forget_one() {
    std::pair closest{std::numeric_limits<float>::infinity(), references};
    for (auto i = references; i < std::ssize(looks); ++i) {
      for (auto j = i + 1; j < std::ssize(looks); ++j) {
        closest = std::min(closest, {view_gap(looks[i].eye, looks[j].eye, centre), i});
      }
    }
    looks.erase(looks.begin() + closest.second);
  }

  bool is_taken(const Pose& pose, const std::vector<Pose>& taken) const {
    const Vec3 middle = centre.cast<double>();
    const double apart_m = std::max(mesh.bounds().sizes().minCoeff() / 2, size_m / 10);
    return std::ranges::any_of(taken,
                               [&](const Pose& other) { return (other * middle - pose * middle).norm() < apart_m; });
  }

  std::optional<Pose> by_keypoints(const GreyImage& image, const DepthImage& depth, const Camera& camera,
                                   const std::vector<Pose>& taken) const {
    constexpr int kAttempts = 3;
    auto matches = match_keypoints(image, unclaimed_pixels(mesh, camera, taken), looks, size_m / 20);
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      const PnpSolution solution = pnp_ransac(matches, camera);
      if (std::ssize(solution.inliers) < kLeastMatches) break;
      std::optional<Pose> pose = solution.camera_from_object;
      if (fills(depth, camera)) pose = checked_by_depth(*pose, mesh, depth, camera, kKeypointTolerance);
      if (pose && widely_supported(solution, size_m) && !is_taken(*pose, taken)) return pose;
      std::erase_if(matches, [&inliers = solution.inliers](const Match2d3d& one) {
        return std::ranges::any_of(inliers, [&](const Match2d3d& used) { return used.pixel == one.pixel; });
      });
    }
    return {};
  }

  std::optional<Pose> by_shape(const ModelFitter& shape, const DepthImage& depth, const Camera& camera,
                               const std::vector<Pose>& taken) const {
    std::optional<Pose> best;
    float best_score = 0;
    for (const StandingThing& thing : standing_things(depth, camera, size_m)) {
      const auto fit = shape.fit(thing.points, thing.camera_from_points.inverse().translation());
      if (!fit || fit->score <= best_score) continue;
      const Pose pose = (thing.camera_from_points * fit->points_from_model).cast<double>();
      if (is_taken(pose, taken) || !checked_by_depth(pose, mesh, depth, camera, kShapeTolerance)) continue;
      best = pose;
      best_score = fit->score;
    }
    return best;
  }
};

Finder::Finder(const KnownObject& object) {
  constexpr std::size_t kMostPicturesToTilt = 8;  // More than these cover the sides by themselves.
  const Box bounds = object.mesh.bounds();
  state_ = std::make_unique<State>(State{object.mesh, bounds.center(), bounds.diagonal().norm(), {}, 0, {}});
  std::vector<KeypointLook>& looks = state_->looks;
  for (const ReferencePicture& picture : object.pictures) {
    if (!fills(picture.image, picture.camera)) continue;
    looks.push_back(look_in(picture, object.mesh));
    if (object.pictures.size() > kMostPicturesToTilt) continue;
    std::ranges::move(tilted_looks(picture, object.mesh), std::back_inserter(looks));
  }
  std::erase_if(looks, [](const KeypointLook& look) { return look.points.empty(); });
  state_->references = std::ssize(looks);
  if (looks.empty()) state_->fitter.emplace(object.mesh);
}

Finder::Finder(Finder&&) noexcept = default;
Finder& Finder::operator=(Finder&&) noexcept = default;
Finder::~Finder() = default;

void Finder::learn(const GreyImage& image, const Camera& camera, const Pose& camera_from_object) {
  constexpr float kLeastGap = 0.2F;
  constexpr int kMostLearned = 16;
  State& state = *state_;
  const Point eye = camera_from_object.inverse().translation().cast<float>();
  const auto is_alike = [&](const KeypointLook& look) { return view_gap(look.eye, eye, state.centre) < kLeastGap; };
  if (!fills(image, camera) || std::any_of(state.looks.begin() + state.references, state.looks.end(), is_alike)) return;
  KeypointLook look = look_in({image, camera, camera_from_object}, state.mesh);
  if (std::ssize(look.points) < kLeastMatches) return;
  state.looks.push_back(std::move(look));
  if (std::ssize(state.looks) > state.references + kMostLearned) state.forget_one();
}

std::optional<Pose> Finder::find(const GreyImage& image, const DepthImage& depth, const Camera& camera,
                                 const std::vector<Pose>& taken) const {
  const State& state = *state_;
  if (!state.looks.empty() && fills(image, camera)) {
    if (auto pose = state.by_keypoints(image, depth, camera, taken)) return pose;
  }
  if (!state.fitter || !fills(depth, camera)) return {};
  return state.by_shape(*state.fitter, depth, camera, taken);
}

}  // namespace lastseen
