#include "change_detection/registration/pose_graph.h"

#include <cmath>

#include "change_detection/parallel.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

Views placed_views(const PoseGraph& graph) {
  Views views;
  for (std::size_t i = 0; i < graph.scans.size(); ++i)
    views.push_back(graph.placements[i].applied_to(graph.scans[i].view));
  return views;
}

std::vector<SurfelSample> samples_of_map(const SurfelMap& map, const View& view) {
  std::vector<SurfelSample> samples;
  std::vector<int> facings;
  for (const int index : map.seen_by(view)) {
    const Surfel& surfel = map.surfels()[index];
    const float reading = view.depth(view.pixel_of(surfel.point).value_or(0));
    if (std::abs(reading - (view.camera_from_local() * surfel.point).z()) > 1) continue;
    samples.push_back({surfel.point, surfel.normal, surfel.depth, SurfelMap::kSpacingM * SurfelMap::kSpacingM});
    facings.push_back(surfel.facing());
  }
  return sample_by_facing(samples, facings);
}

}  // namespace

std::vector<int> best_overlapping(const RangeScan& scan, const View& placed, const Views& candidates,
                                  std::size_t most) {
  constexpr std::size_t kProbes = 24;
  const ScanPose placement = ScanPose::of(placed.key());
  const Point centre = placement * scan.centre;
  std::vector<Surfel> probes;
  for (const SurfelSample& sample : evenly(scan.samples, kProbes))
    probes.push_back({placement * sample.point, placement.local_from_camera.linear() * sample.normal});
  std::vector<std::pair<float, int>> ranked;
  for (int i = 0; i < std::ssize(candidates); ++i) {
    const View& other = candidates[i];
    if (!other.may_see(centre, 2 * scan.radius_m, 0)) continue;
    const auto shown = std::ranges::count_if(probes, [&](const Surfel& probe) {
      return probe.normal.dot(other.eye() - probe.point) > 0 && other.sees(probe.point, 0);
    });
    const float apart = (other.eye() - placed.eye()).norm() / scan.centre.norm();
    if (shown >= 2) ranked.emplace_back(-static_cast<float>(shown) / (1 + apart), i);
  }
  std::ranges::sort(ranked);
  std::vector<int> best;
  for (std::size_t i = 0; i < std::min(most, ranked.size()); ++i) best.push_back(ranked[i].second);
  return best;
}

void connect(PoseGraph& graph, const SurfelMap& map) {
  constexpr int kLoopAfter = 4;  // Frames that are further apart than this in the sweep close a loop.
  const Views views = placed_views(graph);
  const Views remembered(views.begin() + graph.free, views.end());
  std::vector<std::vector<Edge>> edges(graph.free);
  parallel_for(graph.free, [&](int target) {
    const auto join = [&](int first, const Views& candidates, std::size_t most) {
      for (const int i : best_overlapping(graph.scans[target], views[target], candidates, most))
        edges[target].push_back({first + i, target});
    };
    const int recent = std::max(0, target - kLoopAfter);
    join(recent, Views(views.begin() + recent, views.begin() + target), 1);
    join(0, Views(views.begin(), views.begin() + recent), 2);
    join(graph.free, remembered, 2);
    edges[target].push_back({Edge::kMap, target, samples_of_map(map, views[target])});
  });
  graph.edges = flattened(std::move(edges));
}

std::vector<Overlap> overlaps_of(const PoseGraph& graph) {
  constexpr float kGapM = 0.02F;
  const Views views = placed_views(graph);
  return parallel_map(graph.edges, [&](const Edge& edge) {
    Overlap overlap;
    if (edge.source == Edge::kMap) return overlap;
    for (const auto& [from, to] : {std::pair(edge.source, edge.target), std::pair(edge.target, edge.source)}) {
      const std::vector<SurfelSample>& samples = graph.scans[from].samples;
      for (std::size_t i = 0; i < samples.size(); i += 2) {
        const float noise = views[from].key().noise.at(samples[i].depth);
        const Point point = graph.placements[from] * samples[i].point;
        const RayState state = views[to].look({point, noise}, kGapM);
        overlap.add({state == RayState::kThere ? 1.0F : 0, state == RayState::kThrough ? 1.0F : 0});
        if (state == RayState::kThrough) overlap.seen_through.push_back(point);
      }
    }
    return overlap;
  });
}

}  // namespace lastseen
