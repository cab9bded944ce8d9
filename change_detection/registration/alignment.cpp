#include "change_detection/registration/alignment.h"

#include <cmath>
#include <numbers>
#include <set>
#include <unordered_set>
#include <utility>

#include "change_detection/depth/self_mask.h"
#include "change_detection/depth/voxels.h"
#include "change_detection/parallel.h"
#include "change_detection/registration/color_matching.h"
#include "change_detection/registration/correlative_search.h"
#include "change_detection/registration/joint_icp.h"
#include "change_detection/registration/noise_estimation.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr std::array kGatesM{0.2F, 0.14F, 0.09F, 0.05F, 0.03F, 0.02F};
constexpr std::array kWideGatesM{0.6F, 0.5F, 0.4F, 0.3F, 0.25F, 0.2F, 0.14F, 0.09F, 0.05F, 0.03F, 0.02F};
/// So many frames are solved together, which bounds memory. Later ones meet them in the surfel map.
constexpr std::size_t kWindow = 200;
constexpr float kUnknownResidualM = 0.004F;

/// Calls `action` with the first frame of each camera.
void for_each_camera(const std::vector<KeyFrame>& keys, const auto& action) {
  std::vector<Frame> cameras;
  for (const KeyFrame& key : keys) {
    if (std::ranges::none_of(cameras, [&](const Frame& frame) { return same_camera(frame, key.frame); }))
      cameras.push_back(key.frame);
  }
  for (const Frame& frame : cameras) action(frame);
}

void mask_robot(std::vector<KeyFrame>& keys, ImageSource& images, const ChangeOptions& options) {
  const std::vector<MaskedPart> stated = options.masked_parts();
  for_each_camera(keys, [&](const Frame& frame) {
    Views views;
    for (const KeyFrame& key : keys) {
      if (same_camera(key.frame, frame)) views.emplace_back(key);
    }
    std::vector<MaskedPart> mask = find_robot(images.load(evenly(views, 16)));
    mask.insert(mask.end(), stated.begin(), stated.end());
    for (KeyFrame& key : keys) {
      if (same_camera(key.frame, frame)) key.mask = mask;
    }
  });
}

bool lie_together(const std::vector<Point>& points) {
  constexpr float kWithinM = 0.35F;
  const std::vector<Point> some = evenly(points, 60);
  return std::ranges::any_of(some, [&](const Point& centre) {
    const auto near =
        std::ranges::count_if(some, [&](const Point& point) { return (point - centre).norm() < kWithinM; });
    return 4 * near > 3 * std::ssize(some);
  });
}

/// How badly the scans fit: the share of their points that another sees through, for the average scan.
struct Misfit {
  float mean = 0;
  float there = 0;
  float share_astray = 0;  ///< Of the scans.
  bool is_local = false;   ///< Most of those points lie close together, as when things on a table were moved.

  explicit Misfit(const PoseGraph& graph) {
    // Against the sweep's own frames and against the remembered ones, apart: a sweep that is off fits itself well.
    std::vector<std::array<Overlap, 2>> by_scan(graph.free);
    const std::vector<Overlap> overlaps = overlaps_of(graph);
    std::vector<Point> seen_through;
    for (std::size_t i = 0; i < overlaps.size(); ++i) {
      std::ranges::copy(overlaps[i].seen_through, std::back_inserter(seen_through));
      by_scan[graph.edges[i].target][graph.edges[i].source < graph.free ? 0 : 1].add(overlaps[i]);
      there += overlaps[i].there;
    }
    is_local = lie_together(seen_through);
    for (const auto& [own, remembered] : by_scan) {
      const float both = own.disagreement() + remembered.disagreement();
      mean += both / static_cast<float>(graph.free);
      share_astray += (both > 0.15F ? 1.0F : 0) / static_cast<float>(graph.free);
    }
  }

  bool is_good() const { return mean < 0.05F && share_astray < 0.08F; }
  bool clearly_beats(const Misfit& other) const {
    return mean < 0.8F * other.mean - 0.005F && there > 0.95F * other.there;
  }
  /// Sliding can make things that were moved fit again. But only the right poses make far more of the scene fit too.
  bool justifies_leaving(const Misfit& other) const {
    return clearly_beats(other) && (!other.is_local || (is_good() && there > 1.3F * other.there));
  }
};

/// Refines the given poses, and if they still fit badly, searches further. A correction is kept only if it helps.
void register_scans(PoseGraph& graph, const SurfelMap& map, const ImageSource& images) {
  const ScanPoses given = graph.placements;
  ColorMatcher colors(images);
  connect(graph, map);
  const Misfit as_given(graph);
  colors.match(graph, false);
  refine(graph, kGatesM);
  Misfit best(graph);
  if (as_given.clearly_beats(best)) std::tie(best, graph.placements) = std::pair(as_given, given);

  for (const bool by_search : {true, false}) {
    if (best.is_good()) return;
    ScanPoses placements = std::exchange(graph.placements, given);
    std::vector<Edge> edges = std::move(graph.edges);
    if (by_search) search_placements(graph, map);
    connect(graph, map);
    colors.match(graph, !by_search);
    refine(graph, by_search ? std::span<const float>(kGatesM) : kWideGatesM);
    if (const Misfit misfit(graph); misfit.justifies_leaving(best)) {
      best = misfit;
    } else {
      graph.placements = std::move(placements);
      graph.edges = std::move(edges);
    }
  }
}

/// The typical distance that is left between a scan's surfaces and others, where they face the worst way.
float residual_of(const PoseGraph& graph, int scan) {
  std::array<std::vector<float>, 3> distances;
  const Noise& noise = graph.scans[scan].view.key().noise;
  for (const Edge& edge : graph.edges) {
    if (edge.target != scan && edge.source != scan) continue;
    for (const SurfelPair& pair : pair_up(graph, edge, 0.08F)) {
      distances[Surfel{.normal = pair.normal}.facing() / 2].push_back(std::abs(pair.distance_m) -
                                                                      0.7F * noise.at(pair.depth));
    }
  }
  std::optional<float> worst;
  for (const std::vector<float>& along_axis : distances) {
    if (along_axis.size() >= 30) worst = std::max(worst.value_or(0.001F), quantile_of(along_axis, 0.65));
  }
  return worst.value_or(kUnknownResidualM);
}

/// Whether a scan was moved far from both its neighbours in the sweep. Its pose was wild, and its fit may be chance.
bool went_alone(const PoseGraph& graph, int scan) {
  const auto move_of = [&](int i) {
    return graph.placements[i].local_from_camera * graph.scans[i].view.key().local_from_camera.inverse();
  };
  const Point eye = graph.scans[scan].view.eye();
  const auto apart = [&](int other) {
    return other < 0 || other == graph.free || (move_of(other) * eye - move_of(scan) * eye).norm() > kAlignableM;
  };
  return apart(scan - 1) && apart(scan + 1);
}

/// Those that went alone, or overlap other scans and fit none of them.
std::vector<bool> misaligned(const PoseGraph& graph) {
  std::vector<int> fitting(graph.scans.size());
  std::vector<int> unfitting(graph.scans.size());
  const std::vector<Overlap> overlaps = overlaps_of(graph);
  for (std::size_t i = 0; i < overlaps.size(); ++i) {
    if (overlaps[i].there + overlaps[i].through < 30) continue;
    for (const int scan : {graph.edges[i].source, graph.edges[i].target})
      ++(overlaps[i].disagreement() > 0.2F ? unfitting : fitting)[scan];
  }
  std::vector<bool> result(graph.free);
  for (int i = 0; i < graph.free; ++i)
    result[i] = graph.free > 2 && ((unfitting[i] >= 2 && fitting[i] == 0) || went_alone(graph, i));
  // If most are, the place has changed or the whole sweep is wrong, which is for the checks to say.
  if (2 * std::ranges::count(result, true) > graph.free) result.assign(graph.free, false);
  return result;
}

class Aligner {
 public:
  Aligner(const Views& remembered, SurfelMap& map, ImageSource& images, const ChangeOptions& options)
      : remembered_(remembered), map_(map), images_(images), options_(options), hint_(Noise::nominal(options.sensor)) {
    for (const Surfel& surfel : map.surfels()) known_.insert(voxel_of(surfel.point, kOverlapCellM));
  }

  void add(const std::vector<KeyFrame>& keys, const std::vector<int>& needed) {
    PoseGraph graph = graph_of(keys);
    learn_noise(graph, keys, noise_within_frames);
    register_scans(graph, map_, images_);
    learn_noise(graph, keys, noise_between_frames);

    const std::vector<bool> astray = misaligned(graph);
    std::vector<int> used;
    for (int i = 0; i < graph.free; ++i) {
      if (!astray[i] || std::ranges::count(needed, keys[i].frame.number) > 0) used.push_back(i);
    }
    const std::vector<float> residuals = parallel_map(used, [&](int i) { return residual_of(graph, i); });
    for (std::size_t i = 0; i < used.size(); ++i) keep(graph.scans[used[i]], graph.placements[used[i]], residuals[i]);
    result_.quality.frames_left_out += graph.free - static_cast<int>(used.size());
  }

  Alignment finish() {
    SweepQuality& quality = result_.quality;
    const auto median = [&](const auto& value_of) {
      std::vector<float> values;
      for (const View& view : result_.views) values.push_back(value_of(view.key()));
      return quantile_of(values, 0.5);
    };
    const float range_m = ranges_m_.empty() ? 0 : quantile_of(ranges_m_, 0.5);
    quality.frames_used = static_cast<int>(result_.views.size());
    quality.residual_m = median([](const KeyFrame& key) { return key.residual_m; });
    quality.depth_scale = median([](const KeyFrame& key) { return key.depth_scale; });
    quality.noise_m = median([&](const KeyFrame& key) { return key.noise.at(range_m); });
    quality.covered_m2 = static_cast<double>(covered_.size()) * SurfelMap::kSpacingM * SurfelMap::kSpacingM;
    if (!known_.empty() && !covered_.empty()) quality.overlap = overlapping_ / static_cast<double>(covered_.size());
    // A cube must show enough area and pixels, after losing at its foot what the visibility test cannot tell.
    const double pixel_m = range_m / result_.views.front().camera().fx;
    quality.smallest_m = std::max(std::sqrt(options_.min_area_m2), 5 * pixel_m) + options_.min_gap_m +
                         2 * quality.residual_m + 3 * quality.noise_m;
    measure_offsets();
    return std::move(result_);
  }

 private:
  static constexpr float kOverlapCellM = 0.3F;

  RangeScan scan(const View& view) {
    return scan_of(images_.load(view), hint_, static_cast<float>(options_.max_range_m));
  }

  PoseGraph graph_of(const std::vector<KeyFrame>& keys) {
    PoseGraph graph{parallel_map(keys,
                                 [&](KeyFrame key) {
                                   const View view = images_.load(View(key));
                                   key.farthest_m = 0.001F * static_cast<float>(std::ranges::max(view.range().pixels));
                                   return scan(View(key));
                                 }),
                    static_cast<int>(keys.size())};
    std::set<int> chosen;
    for (const int i : flattened(parallel_map(
             graph.scans, [&](const RangeScan& own) { return best_overlapping(own, own.view, remembered_, 2); })))
      chosen.insert(i);
    const std::vector<int> indices(chosen.begin(), chosen.end());
    std::ranges::move(parallel_map(indices, [&](int i) { return scan(remembered_[i]); }),
                      std::back_inserter(graph.scans));
    for (const RangeScan& each : graph.scans) graph.placements.push_back(ScanPose::of(each.view.key()));
    return graph;
  }

  void learn_noise(PoseGraph& graph, const std::vector<KeyFrame>& keys, const auto& estimate) const {
    for_each_camera(keys, [&](const Frame& frame) {
      const Noise noise = estimate(graph, frame, hint_);
      for (int i = 0; i < graph.free; ++i) {
        KeyFrame key = graph.scans[i].view.key();
        key.noise = noise;
        if (same_camera(key.frame, frame)) graph.scans[i].view = graph.scans[i].view.with(std::move(key));
      }
    });
  }

  void keep(const RangeScan& scan, const ScanPose& placement, float residual_m) {
    KeyFrame key = placement.applied_to(scan.view).key();
    key.residual_m = residual_m;
    result_.views.emplace_back(std::move(key));
    given_.push_back(scan.view.key().local_from_camera);
    if (!scan.samples.empty()) ranges_m_.push_back(scan.centre.z());
    std::uint64_t last = 0;
    for (const Surfel& seen : scan.grid.surfels.pixels) {
      if (!seen.valid()) continue;
      const Point point = placement * seen.point;
      if (std::exchange(last, voxel_of(point, SurfelMap::kSpacingM)) == voxel_of(point, SurfelMap::kSpacingM)) continue;
      map_.add({point, placement.local_from_camera.linear() * seen.normal, seen.depth});
      if (covered_.insert(last).second && known_.contains(voxel_of(point, kOverlapCellM))) overlapping_ += 1;
    }
  }

  void measure_offsets() {
    std::vector<LocalPose> moves;
    for (std::size_t i = 0; i < given_.size(); ++i) {
      const LocalPose& aligned = result_.views[i].key().local_from_camera;
      moves.push_back(aligned * given_[i].inverse());
      result_.largest_offset_m =
          std::max<double>(result_.largest_offset_m, (aligned.translation() - given_[i].translation()).norm());
      result_.largest_offset_degrees = std::max(result_.largest_offset_degrees, degrees_of(moves.back()));
    }
    // The medoid: the move that best predicts where the other frames went.
    const auto error_of = [&](const LocalPose& move) {
      float sum = 0;
      for (std::size_t i = 0; i < given_.size(); i += 1 + given_.size() / 50) {
        const Point ahead = given_[i] * Point(0, 0, 2);
        sum += (move * ahead - moves[i] * ahead).norm();
      }
      return sum;
    };
    const LocalPose usual = std::ranges::min(evenly(moves, 50), {}, error_of);
    const Point eye = given_[given_.size() / 2].translation();
    result_.quality.aligned_from_given = usual.cast<double>();
    result_.quality.offset_m = (usual * eye - eye).norm();
    result_.quality.offset_degrees = degrees_of(usual);
  }

  static double degrees_of(const LocalPose& move) {
    return Eigen::AngleAxisf(move.linear()).angle() * 180 / std::numbers::pi;
  }

  const Views& remembered_;
  SurfelMap& map_;
  ImageSource& images_;
  const ChangeOptions& options_;
  Noise hint_;
  std::unordered_set<std::uint64_t> known_;
  std::unordered_set<std::uint64_t> covered_;
  double overlapping_ = 0;
  std::vector<LocalPose> given_;  ///< For each view of the result.
  std::vector<float> ranges_m_;
  Alignment result_;
};

}  // namespace

Alignment align(std::vector<KeyFrame> frames, const std::vector<int>& needed, const Views& remembered, SurfelMap& map,
                ImageSource& images, const ChangeOptions& options) {
  mask_robot(frames, images, options);
  Aligner aligner(remembered, map, images, options);
  const auto count = std::ssize(frames);
  const auto windows = static_cast<std::ptrdiff_t>((frames.size() + kWindow - 1) / kWindow);
  for (std::ptrdiff_t i = 0; i < windows; ++i)
    aligner.add({frames.begin() + i * count / windows, frames.begin() + (i + 1) * count / windows}, needed);
  return aligner.finish();
}

}  // namespace lastseen
