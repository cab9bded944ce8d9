#include "change_detection/registration/color_matching.h"

#include <cmath>
#include <opencv2/core/hal/hal.hpp>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

#include "change_detection/parallel.h"
#include "change_detection/registration/correlative_search.h"
#include "core/random.h"

namespace lastseen {
namespace {

constexpr int kDescriptorBytes = 32;
constexpr std::size_t kLeastMatches = 10;
/// A corner whose depth is noisier would pull the camera towards or away from it.
constexpr float kMostNoiseM = 0.008F;

ColorMatcher::Features features_of(const View& view, ColorImage colors) {
  if (colors.empty()) return {};
  cv::Mat grey;
  cv::cvtColor(cv::Mat(colors.height, colors.width, CV_8UC3, colors.pixels.data()), grey, cv::COLOR_RGB2GRAY);
  cv::Mat with_depth(grey.size(), CV_8U);
  for (int pixel = 0; pixel < colors.size(); ++pixel)
    with_depth.data[pixel] = view.range()[pixel] != 0 && view.key().noise.at(view.depth(pixel)) < kMostNoiseM ? 255 : 0;
  std::vector<cv::KeyPoint> corners;
  cv::Mat descriptors;
  cv::ORB::create(300, 1.3F, 3, 16, 0, 2, cv::ORB::HARRIS_SCORE, 21, 8)
      ->detectAndCompute(grey, with_depth, corners, descriptors);
  ColorMatcher::Features features;
  for (int i = 0; i < std::ssize(corners); ++i) {
    const cv::Point at = corners[i].pt;
    const float depth = 0.001F * static_cast<float>(view.range()(at.x, at.y));
    if (depth == 0) continue;
    features.points.push_back(view.camera().point_at(corners[i].pt.x, corners[i].pt.y, depth));
    features.descriptors.insert(features.descriptors.end(), descriptors.ptr(i), descriptors.ptr(i) + kDescriptorBytes);
  }
  return features;
}

/// Features whose look is clearly the nearest among those that a correction could bring together.
std::vector<ColorMatch> alike(const ColorMatcher::Features& source, const ColorMatcher::Features& target,
                              const LocalPose& target_from_source) {
  std::vector<ColorMatch> matches;
  for (std::size_t i = 0; i < source.points.size(); ++i) {
    const Point expected = target_from_source * source.points[i];
    const float reach_m = kAlignableM + 0.15F * expected.z();
    std::array<std::pair<int, Point>, 2> best{{{256, Point::Zero()}, {256, Point::Zero()}}};
    for (std::size_t j = 0; j < target.points.size(); ++j) {
      if ((target.points[j] - expected).squaredNorm() > reach_m * reach_m) continue;
      const int distance = cv::hal::normHamming(&source.descriptors[i * kDescriptorBytes],
                                                &target.descriptors[j * kDescriptorBytes], kDescriptorBytes);
      // One corner is found at several scales, and is no rival to itself.
      const bool rival = (target.points[j] - best[0].second).norm() > 0.02F * expected.z();
      if (distance < best[0].first) {
        if (rival) best[1] = best[0];
        best[0] = {distance, target.points[j]};
      } else if (distance < best[1].first && rival) {
        best[1] = {distance, target.points[j]};
      }
    }
    if (best[0].first < 64 && 10 * best[0].first < 9 * best[1].first)
      matches.push_back({source.points[i], best[0].second});
  }
  return matches;
}

/// RANSAC for a shift and a turn about z. The matches must also be spread out, or they may all be on a box that moved.
std::vector<ColorMatch> consistent(const std::vector<ColorMatch>& matches, const ScanPose& source,
                                   const ScanPose& target, const RangeScan& scan) {
  if (matches.size() < kLeastMatches) return {};
  Random random(matches.size());
  std::vector<ColorMatch> best;
  for (int round = 0; round < 100; ++round) {
    const ColorMatch& first = matches[random.below(static_cast<int>(matches.size()))];
    const ColorMatch& second = matches[random.below(static_cast<int>(matches.size()))];
    const Point from = target * second.target - target * first.target;
    const Point to = source * second.source - source * first.source;
    const float yaw = std::atan2(from.cross(to).z(), from.head<2>().dot(to.head<2>()));
    if (std::abs(yaw) > 0.25F || std::abs(from.norm() - to.norm()) > 0.05F) continue;
    const LocalPose correction = Eigen::Translation3f(source * first.source) * Eigen::AngleAxisf(yaw, Point::UnitZ()) *
                                 Eigen::Translation3f(-(target * first.target));
    std::vector<ColorMatch> inliers;
    std::ranges::copy_if(matches, std::back_inserter(inliers), [&](const ColorMatch& match) {
      const float depth = match.target.z();
      return (correction * (target * match.target) - source * match.source).norm() <
             0.012F * depth + 2 * scan.view.key().noise.at(depth);
    });
    if (inliers.size() > best.size()) best = std::move(inliers);
  }
  Box spread;
  for (const ColorMatch& match : best) spread.extend(match.target);
  if (best.size() < std::max(kLeastMatches, matches.size() / 4) ||
      spread.sizes().norm() < std::min(0.5F, scan.radius_m))
    return {};
  return best;
}

}  // namespace

void ColorMatcher::match(PoseGraph& graph, bool all) {
  std::vector<Edge*> edges;
  std::vector<int> unseen;
  for (Edge& edge : graph.edges) {
    if (edge.source == Edge::kMap || !(all || graph.scans[edge.target].slides)) continue;
    edges.push_back(&edge);
    for (const int scan : {edge.source, edge.target}) {
      if (features_.try_emplace(scan).second) unseen.push_back(scan);
    }
  }
  parallel_for(unseen.size(), [&](std::size_t i) {
    const View& view = graph.scans[unseen[i]].view;
    features_.at(unseen[i]) = features_of(view, images_.colors(view));
  });
  parallel_for(edges.size(), [&](std::size_t i) {
    Edge& edge = *edges[i];
    const ScanPose& source = graph.placements[edge.source];
    const ScanPose& target = graph.placements[edge.target];
    edge.of_colors = consistent(alike(features_.at(edge.source), features_.at(edge.target),
                                      target.local_from_camera.inverse() * source.local_from_camera),
                                source, target, graph.scans[edge.target]);
  });
}

}  // namespace lastseen
