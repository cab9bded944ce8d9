#include "change_detection/key_frames.h"

#include <algorithm>

#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr float kMinUniqueShare = 0.015F;
constexpr int kSampleStep = 7;

/// The share of a view's readings on which none of the newer sweeps has a verdict.
float unique_share(const View& view, const std::vector<const Survey*>& newer, float min_gap_m) {
  const std::vector<Point> probes = probe_points(view);
  std::vector<Witnesses> witnesses;
  witnesses.reserve(newer.size());
  for (const Survey* survey : newer) witnesses.emplace_back(*survey, probes, min_gap_m);
  float readings = 0;
  float unique = 0;
  const RangeImage& range = view.range();
  for (int v = kSampleStep / 2; v < range.height; v += kSampleStep) {
    for (int pixel = v * range.width + kSampleStep / 2; pixel < (v + 1) * range.width; pixel += kSampleStep) {
      if (range[pixel] == 0) continue;
      const Reading reading = view.reading(pixel);
      readings += 1;
      unique += std::ranges::none_of(witnesses, [&](Witnesses& sweep) { return sweep.look(reading) >= Sight::kThere; })
                    ? 1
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

Overlap split_by_overlap(const std::vector<KeyFrame>& remembered, const Survey& survey) {
  std::vector<Point> probes;
  for (const View& view : survey) {
    for (const Point& point : probe_points(view)) {
      probes.push_back(point);
      probes.emplace_back((point + view.eye()) / 2);  // The empty space that it sees matters as much.
    }
  }
  Overlap overlap;
  for (const KeyFrame& key : remembered) {
    const View view(key, nullptr);
    if (std::ranges::none_of(probes, [&](const Point& probe) { return view.sees(probe, 0); })) {
      overlap.elsewhere.push_back(key);
      continue;
    }
    if (overlap.sweeps.empty() || overlap.sweeps.back().front().ordinal != key.ordinal) overlap.sweeps.emplace_back();
    overlap.sweeps.back().push_back(key);
  }
  return overlap;
}

std::vector<KeyFrame> worth_remembering(const Survey& survey, const std::vector<Survey>& older,
                                        std::vector<KeyFrame> elsewhere, const ChangeOptions& options) {
  std::vector<std::pair<float, KeyFrame>> ranked;
  ranked.reserve(elsewhere.size());
  for (KeyFrame& key : elsewhere) ranked.emplace_back(1, std::move(key));
  std::vector<const Survey*> newer{&survey};
  for (const Survey& old : older) {
    const auto shares = parallel_map(
        old, [&](const View& view) { return unique_share(view, newer, static_cast<float>(options.min_gap_m)); });
    for (std::size_t i = 0; i < old.size(); ++i) {
      if (shares[i] >= kMinUniqueShare) ranked.emplace_back(shares[i], old[i].key());
    }
    newer.push_back(&old);
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  ranked.resize(std::min<std::size_t>(ranked.size(), options.key_frames));

  std::vector<KeyFrame> keys;
  for (const View& view : survey) keys.push_back(view.key());
  for (auto& [share, key] : ranked) keys.push_back(std::move(key));
  std::ranges::stable_sort(keys, std::greater(), &KeyFrame::ordinal);
  return keys;
}

}  // namespace lastseen
