#include "perception/motion/lifting/association.h"

#include <algorithm>
#include <map>

#include "core/matching.h"
#include "perception/motion/lifting/box_inference.h"

namespace lastseen {

namespace {

// Gains and penalties are in squared deviations of edges.
constexpr double kLinkGain = 22;
constexpr double kSharedFeaturesGain = 8;
constexpr double kKindredLabelPenalty = 3;
constexpr double kForeignLabelPenalty = 14;
constexpr double kEscortPenalty = 2;

constexpr double kLinkSlackPx = 3;
constexpr double kLinkSlackShare = 0.1;
constexpr double kSlackGrowthPerSecond = 2;
constexpr double kNewTrackSlack = 1.8;
constexpr double kDriftMemoryS = 0.15;
constexpr double kNewTrackPatienceS = 0.35;
constexpr int kMostMissedFrames = 300;
constexpr double kUsualDepthIndoorsM = 2.5;
constexpr double kUsualDepthOutdoorsM = 15;
constexpr double kHorizonM = 1e6;

struct OpenTrack {
  std::vector<RectangleView> views;
  double depth = 0;  ///< In the last view.
  /// How fast the edges leave where a resting thing at `depth` would be. It takes up errors of that depth too.
  RectangleEdges drift = RectangleEdges::Zero();
};

double likely_depth(const RectangleView& view, bool outdoor) {
  if (view.kind->tells_range()) return depth_by_size(view, view.kind->size);
  std::vector<float> depths;
  for (const Keypoint& feature : view.features)
    if (feature.depth > 0) depths.push_back(feature.depth);
  if (depths.empty()) return outdoor ? kUsualDepthOutdoorsM : kUsualDepthIndoorsM;
  std::ranges::sort(depths);
  return depths[depths.size() / 3];
}

/// Where a camera would see the edges of a flat thing that stayed at this depth. Cut edges stay at the border.
RectangleEdges carried_edges(const RectangleView& view, double depth, const Pose& map_from_camera) {
  constexpr double kNearestM = 0.05;
  const Pose camera_from_map = map_from_camera.inverse();
  RectangleEdges edges = view.edges;
  for (int edge = 0; edge < 4; ++edge) {
    if (view.cut[edge]) continue;
    Vec2 pixel = view.centre();
    pixel[edge % 2] = view.edges[edge];
    Vec3 point = camera_from_map * Vec3(view.eye() + depth * view.ray(pixel));
    point.z() = std::max(point.z(), kNearestM);
    edges[edge] = view.camera.project(point.cast<float>())[edge % 2];
  }
  return edges;
}

double label_penalty(const RectangleView& a, const RectangleView& b) {
  constexpr double kKindredHeightRatio = 2.2;
  if (a.kind->name == b.kind->name && (!a.kind->name.empty() || a.rectangle->label == b.rectangle->label)) return 0;
  const double ratio = a.kind->size.z() / b.kind->size.z();
  const bool kindred = a.kind->name.empty() || b.kind->name.empty() || std::max(ratio, 1 / ratio) < kKindredHeightRatio;
  return kindred ? kKindredLabelPenalty : kForeignLabelPenalty;
}

double shared_feature_share(const RectangleView& a, const RectangleView& b) {
  constexpr std::size_t kEnoughFeatures = 5;
  const auto shared = std::ranges::count_if(a.features, [&](const Keypoint& feature) {
    return std::ranges::find(b.features, feature.id, &Keypoint::id) != b.features.end();
  });
  return static_cast<double>(shared) / std::max({a.features.size(), b.features.size(), kEnoughFeatures});
}

Eigen::RowVectorXd link_gains(const OpenTrack& track, const std::vector<RectangleView>& views) {
  const RectangleView& last = track.views.back();
  const RectangleView& now = views.front();
  const double elapsed = now.seconds - last.seconds;
  const RectangleEdges expected =
      clipped_edges(carried_edges(last, track.depth, now.map_from_camera) + elapsed * track.drift, now.camera);
  // Traffic may keep pace with the camera, so that only the camera's turning moves it.
  const RectangleEdges escorting = clipped_edges(carried_edges(last, kHorizonM, now.map_from_camera), now.camera);
  const bool is_new = track.views.size() == 1;
  const double widening = (1 + kSlackGrowthPerSecond * std::min(elapsed, 1.0)) * (is_new ? kNewTrackSlack : 1);

  Eigen::RowVectorXd gains = Eigen::RowVectorXd::Zero(std::ssize(views));
  for (int i = 0; i < gains.size(); ++i) {
    const RectangleView& view = views[i];
    const Eigen::Array2d extent = (last.extent().array() * view.extent().array()).sqrt();
    const RectangleEdges slack = widening * (kLinkSlackPx + kLinkSlackShare * extent).replicate<2, 1>();
    double distance = ((view.edges - expected) / slack).square().sum();
    if (is_new) distance = std::min(distance, ((view.edges - escorting) / slack).square().sum() + kEscortPenalty);
    if (distance > kLinkGain + kSharedFeaturesGain) continue;
    // A vague prediction is less likely at any one place: twice the logarithm for each of four edges.
    gains[i] = kLinkGain - distance - 8 * std::log(widening) - label_penalty(last, view) +
               kSharedFeaturesGain * shared_feature_share(last, view);
  }
  return gains;
}

void extend_track(OpenTrack& track, RectangleView view, bool outdoor) {
  if (!track.views.empty() && view.seconds > track.views.back().seconds) {
    const RectangleView& last = track.views.back();
    const double elapsed = view.seconds - last.seconds;
    const RectangleEdges drift = (view.edges - carried_edges(last, track.depth, view.map_from_camera)) / elapsed;
    const double memory = std::min(kDriftMemoryS, last.seconds - track.views.front().seconds);
    track.drift += (drift - track.drift) * elapsed / (elapsed + memory);
    for (int edge = 0; edge < 4; ++edge)
      if (view.cut[edge]) track.drift[edge] = 0;
  }
  track.depth = likely_depth(view, outdoor);
  track.views.push_back(std::move(view));
}

/// `detected` is the last frame that had any rectangle, since a detector may be run on only some frames.
bool has_lapsed(const OpenTrack& track, const Clip& clip, int frame, int detected, double max_gap_s) {
  const RectangleView& last = track.views.back();
  if (last.frame == frame - 1) return false;
  const bool doubted = track.views.size() == 1 && last.frame != detected;
  return frame - last.frame > kMostMissedFrames ||
         clip.frames[frame].seconds - last.seconds > (doubted ? std::min(kNewTrackPatienceS, max_gap_s) : max_gap_s);
}

/// How far the whole rectangle has shifted from where it would be at rest, as shares of its sides.
double shift_between(const RectangleView& from, const RectangleView& to, bool outdoor) {
  const RectangleEdges gaps = to.edges - carried_edges(from, likely_depth(from, outdoor), to.map_from_camera);
  double shift = 0;
  for (int axis = 0; axis < 2; ++axis)
    if (from.spans(axis) && to.spans(axis) && gaps[axis] * gaps[axis + 2] > 0)
      shift = std::max(shift, std::min(std::abs(gaps[axis]), std::abs(gaps[axis + 2])) / to.extent()[axis]);
  return shift;
}

/// Parts a track where it leaps from one resting thing to a neighbour, and leaves its features behind.
std::vector<std::vector<RectangleView>> split_at_hops(std::vector<RectangleView> views, bool outdoor) {
  constexpr double kHopShift = 0.4;
  constexpr double kHopContrast = 4;
  constexpr double kMostHopSharedFeatures = 0.3;
  std::vector<double> shifts(views.size());
  std::vector<bool> hops(views.size());
  for (std::size_t i = 1; i < views.size(); ++i) shifts[i] = shift_between(views[i - 1], views[i], outdoor);
  const auto pace = [&](std::size_t i) { return shifts[i] / (views[i].seconds - views[i - 1].seconds); };
  for (std::size_t i = 2; i + 1 < views.size(); ++i)
    hops[i] = !views[i].kind->moves_itself && shifts[i] > kHopShift &&
              pace(i) > kHopContrast * std::max(pace(i - 1), pace(i + 1)) &&
              shared_feature_share(views[i - 1], views[i]) < kMostHopSharedFeatures;
  std::vector<std::vector<RectangleView>> parts(1);
  for (std::size_t i = 0; i < views.size(); ++i)
    (hops[i] ? parts.emplace_back() : parts.back()).push_back(std::move(views[i]));
  return parts;
}

/// With the label that has the greatest sum of scores.
RectangleTrack labelled_track(std::vector<RectangleView> views) {
  std::map<std::string_view, double> votes;
  double sum = 0;
  for (const RectangleView& view : views) {
    votes[view.rectangle->label] += view.rectangle->score;
    sum += view.rectangle->score;
  }
  const auto best = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return {std::string(best->first), sum / views.size(), std::move(views)};
}

}  // namespace

std::vector<RectangleTrack> associate_rectangles(const Clip& clip, const CameraPath& path,
                                                 const RectangleFeatures& features, const LiftingOptions& options) {
  std::vector<RectangleTrack> tracks;
  const auto close = [&](std::span<OpenTrack> ended) {
    for (OpenTrack& track : ended)
      for (std::vector<RectangleView>& part : split_at_hops(std::move(track.views), clip.outdoor)) {
        if (std::ssize(part) < options.min_frames) continue;
        // Only now, since a hidden edge travels with its object, unlike one at the image's border.
        for (RectangleView& view : part) note_hidden_foot(view);
        RectangleTrack closed = labelled_track(std::move(part));
        if (closed.score >= options.min_score) tracks.push_back(std::move(closed));
      }
  };

  std::vector<OpenTrack> open;
  int detected = -1;
  for (int frame = 0; frame < std::ssize(clip.frames); ++frame) {
    const std::optional<Pose>& pose = path[frame];
    if (!pose) continue;
    std::vector<RectangleView> views = rectangle_views(clip, frame, *pose, features, kMostRectanglesInFrame);
    if (views.empty()) continue;
    const auto lapsed = std::stable_partition(open.begin(), open.end(), [&](const OpenTrack& track) {
      return !has_lapsed(track, clip, frame, detected, options.max_gap_s);
    });
    close({lapsed, open.end()});
    open.erase(lapsed, open.end());
    detected = frame;

    Eigen::MatrixXd gains(views.size(), open.size());
    for (int i = 0; i < gains.cols(); ++i) gains.col(i) = link_gains(open[i], views).transpose();
    const std::vector<int> partners = open.empty() ? std::vector(views.size(), -1) : best_matching(gains);
    for (std::size_t i = 0; i < views.size(); ++i)
      extend_track(partners[i] < 0 ? open.emplace_back() : open[partners[i]], std::move(views[i]), clip.outdoor);
  }
  close(open);
  std::ranges::stable_sort(tracks, {}, [](const RectangleTrack& track) { return track.views.front().frame; });
  return tracks;
}

}  // namespace lastseen
