#include "change_detection/memory/key_frames.h"

#include <algorithm>
#include <map>
#include <set>

#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr float kMinUniqueShare = 0.015F;
constexpr int kSampleStep = 7;
constexpr double kTileM = 8;

/// The first tile is centred on where the location was first seen from, so that a room is one tile.
std::pair<long, long> tile_of(const Vec3& local) {
  return {std::lround(local.x() / kTileM), std::lround(local.y() / kTileM)};
}

/// The share of a view's readings on which none of the newer sweeps can say anything.
float unique_share(const View& view, const std::vector<const Views*>& newer, ImageSource& images, float min_gap_m) {
  const std::vector<Point> probes = probe_points(view);
  std::vector<VisibilityTest> tests;
  tests.reserve(newer.size());
  for (const Views* views : newer) tests.emplace_back(images.load_seeing(*views, probes), min_gap_m);
  float readings = 0;
  float unique = 0;
  const RangeImage& range = view.range();
  for (int v = kSampleStep / 2; v < range.height; v += kSampleStep) {
    for (int pixel = v * range.width + kSampleStep / 2; pixel < (v + 1) * range.width; pixel += kSampleStep) {
      if (range[pixel] == 0) continue;
      const Reading reading = view.reading(pixel);
      readings += 1;
      unique +=
          std::ranges::none_of(tests, [&](VisibilityTest& test) { return test.look(reading) >= RayState::kThere; }) ? 1
                                                                                                                    : 0;
    }
  }
  return unique / std::max(readings, 1.0F);
}

}  // namespace

std::vector<Frame> distinct_frames(const std::vector<Frame>& frames, int limit) {
  if (std::ssize(frames) <= limit) return frames;
  // Farthest-point sampling, where turning by a radian counts as moving by two metres.
  std::vector<double> distances(frames.size(), std::numeric_limits<double>::infinity());
  std::vector<Frame> chosen;
  while (std::ssize(chosen) < limit) {
    const auto next = std::ranges::max_element(distances) - distances.begin();
    const Pose& pose = chosen.emplace_back(frames[next]).map_from_camera;
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const Pose& other = frames[i].map_from_camera;
      distances[i] = std::min(distances[i], (pose.translation() - other.translation()).norm() +
                                                2 * (pose.linear().col(2) - other.linear().col(2)).norm());
    }
    distances[next] = -1;
  }
  std::ranges::sort(chosen, {}, &Frame::number);
  return chosen;
}

std::vector<KeyFrame> select_key_frames(const std::vector<Frame>& frames, const std::vector<int>& needed, int limit,
                                        SweepNumber sweep, int ordinal, const Vec3& origin) {
  std::map<std::pair<long, long>, std::vector<Frame>> tiles;
  for (const Frame& frame : frames) tiles[tile_of(frame.map_from_camera.translation() - origin)].push_back(frame);
  std::set<int> chosen(needed.begin(), needed.end());
  for (const auto& [tile, in_tile] : tiles) {
    for (const Frame& frame : distinct_frames(in_tile, limit)) chosen.insert(frame.number);
  }
  std::vector<KeyFrame> keys;
  for (const Frame& frame : frames) {
    if (chosen.contains(frame.number))
      keys.push_back({sweep, ordinal, frame, (Eigen::Translation3d(-origin) * frame.map_from_camera).cast<float>()});
  }
  return keys;
}

Recalled split_by_overlap(const Views& remembered, const std::vector<Point>& points) {
  const Views overlapping = seeing(remembered, points);
  auto next = overlapping.begin();
  Recalled recalled;
  for (const View& view : remembered) {
    if (next == overlapping.end() || !next->is(view)) {
      recalled.elsewhere.push_back(view);
      continue;
    }
    if (recalled.sweeps.empty() || recalled.sweeps.back().front().key().ordinal != view.key().ordinal)
      recalled.sweeps.emplace_back();
    recalled.sweeps.back().push_back(*next++);
  }
  return recalled;
}

std::vector<KeyFrame> worth_remembering(const Views& views, const Recalled& older, ImageSource& images,
                                        const ChangeOptions& options) {
  std::vector<std::pair<float, const View*>> ranked;
  for (const View& view : older.elsewhere) ranked.emplace_back(1, &view);
  std::vector<const Views*> newer{&views};
  for (const Views& old : older.sweeps) {
    const auto shares = parallel_map(old, [&](const View& view) {
      return unique_share(images.load(view), newer, images, static_cast<float>(options.min_gap_m));
    });
    for (std::size_t i = 0; i < old.size(); ++i) {
      if (shares[i] >= kMinUniqueShare) ranked.emplace_back(shares[i], &old[i]);
    }
    newer.push_back(&old);
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });

  std::vector<KeyFrame> keys;
  for (const View& view : views) keys.push_back(view.key());
  std::map<std::pair<long, long>, int> in_tile;
  for (const auto& [share, view] : ranked) {
    if (in_tile[tile_of(view->eye().cast<double>())]++ < options.key_frames) keys.push_back(view->key());
  }
  // In the order in which they were taken, since neighbours share the images that they need.
  std::ranges::sort(keys, {}, [](const KeyFrame& key) { return std::pair(-key.ordinal, key.frame.number); });
  return keys;
}

}  // namespace lastseen
