#include "perception/motion/boxes/track_revision.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "core/matching.h"
#include "perception/motion/boxes/smoother.h"

namespace lastseen {
namespace {

using BoxRun = std::vector<BoxIndex>;

constexpr double kLogBirth = -3;   // Of a new object, against a false box.
constexpr double kLogMiss = -1.1;  // Of a frame without a box; a long gap is one occlusion, and costs little more.
constexpr int kContext = 15;       // Boxes on each side of a join that judge it.
constexpr int kCrossoverStride = 5;
constexpr double kLongestGapS = 3;  // That is bridged here. The filter bridges longer ones, for things at rest.

double log_gap(int frames) { return kLogMiss * std::min<double>(frames, 3 + std::log1p(frames)); }

/// The logarithm of the odds that a short run of boxes is one object and not all false.
double evidence_for(const BoxScene& scene, const BoxRun& run) {
  if (run.empty()) return 0;
  const FoundBox typical = typical_box(scene, run);
  double odds = kLogBirth + log_density_of(scene, run) - std::log(scene.pace.volume);
  for (std::size_t i = 0; i < run.size(); ++i) {
    odds += scene.log_odds(run[i], 0) + log_likeness(typical, scene.at(run[i]));
    if (i > 0) odds += log_gap(run[i].frame - run[i - 1].frame - 1);
  }
  return odds;
}

BoxRun::const_iterator from_frame(const BoxRun& run, int frame) {
  return std::ranges::lower_bound(run, frame, {}, &BoxIndex::frame);
}

/// Up to `most` boxes of `head` before a frame, and as many of `tail` from it on.
BoxRun spliced(const BoxRun& head, const BoxRun& tail, int frame, std::ptrdiff_t most) {
  const auto end = from_frame(head, frame);
  const auto start = from_frame(tail, frame);
  BoxRun run(end - std::min(most, end - head.begin()), end);
  run.insert(run.end(), start, start + std::min(most, tail.end() - start));
  return run;
}

/// Exchanging the rest of two tracks from a frame on. That joins them if one has ended and the other not begun.
struct Crossover {
  double gain = 0;
  int a = 0;
  int b = 0;
  int frame = 0;
};

class Reviser {
 public:
  Reviser(const BoxScene& scene, std::vector<BoxTrack> tracks, const BoxOptions& options)
      : scene_(scene), options_(options), tracks_(std::move(tracks)) {}

  std::vector<BoxTrack> run() {
    constexpr int kRounds = 4;
    for (int round = 0; round < kRounds; ++round) {
      drop_unlikely(round == 0 ? 2 : options_.confirm_after);
      for (int tries = 0; tries < 3 && cross_over(); ++tries) {
      }
      pair_again();
    }
    drop_unlikely(options_.confirm_after);
    return std::move(tracks_);
  }

 private:
  void drop_unlikely(int least) {
    std::erase_if(tracks_, [&](const BoxTrack& track) {
      const auto count = std::ssize(track.boxes);
      return count < std::min(least, options_.confirm_after) ||
             (count > 1 && count < kContext && evidence_for(scene_, track.boxes) < 0);
    });
  }

  double crossover_gain(int a, int b, int frame) {
    const auto of = [&](int head, int tail) {
      return std::max(0.0, evidence_for(scene_, spliced(tracks_[head].boxes, tracks_[tail].boxes, frame, kContext)));
    };
    const auto own = [&](int track) {
      const auto [entry, added] = own_evidence_.try_emplace({track, frame});
      return added ? entry->second = of(track, track) : entry->second;
    };
    return of(a, b) + of(b, a) - own(a) - own(b);
  }

  /// The frames at which two tracks may have been confused: where they come near each other.
  std::set<int> doubtful_frames(const BoxRun& a, const BoxRun& b) const {
    std::set<int> frames;
    for (std::size_t i = 0; i < a.size(); ++i) {
      const auto next = from_frame(b, a[i].frame + 1);
      if (next == b.end()) break;
      const bool unbroken = i + 1 < a.size() && a[i + 1].frame == a[i].frame + 1;
      const double gap = scene_.seconds(next->frame) - scene_.seconds(a[i].frame);
      if (gap > kLongestGapS || (unbroken && next != b.begin() && next->frame > a[i].frame + 1)) continue;
      // Between the ends, every few frames will do: pairing again mends those in between.
      if (i + 1 < a.size() && next != b.begin() && a[i].frame % kCrossoverStride != 0) continue;
      const Vec3& from = scene_.at(a[i]).box.position;
      const Vec3 offset = scene_.at(*next).box.position - from;
      const double travel = (unbroken && next != b.begin() ? 0 : scene_.pace.top_speed) * gap;
      const Eigen::Matrix3d spread = 2 * scene_.noise(a[i].frame, from) + travel * travel * Eigen::Matrix3d::Identity();
      if (offset.dot(spread.inverse() * offset) < 9) frames.insert(a[i].frame + 1);
    }
    return frames;
  }

  /// Makes the best crossovers that share no track, and says whether there were any.
  bool cross_over() {
    own_evidence_.clear();
    std::vector<Crossover> found;
    for (int a = 0; a < std::ssize(tracks_); ++a) {
      for (int b = 0; b < std::ssize(tracks_); ++b) {
        const BoxRun& first = tracks_[a].boxes;
        const BoxRun& second = tracks_[b].boxes;
        if (a == b || first.front().frame >= second.back().frame ||
            scene_.seconds(second.front().frame) - scene_.seconds(first.back().frame) > kLongestGapS)
          continue;
        for (const int frame : doubtful_frames(first, second)) {
          if (const double gain = crossover_gain(a, b, frame); gain > 0.5) found.push_back({gain, a, b, frame});
        }
      }
    }
    std::ranges::stable_sort(found, std::greater(), &Crossover::gain);
    std::set<int> used;
    for (const auto& [gain, a, b, frame] : found) {
      if (used.contains(a) || used.contains(b)) continue;
      used.insert({a, b});
      BoxTrack joined{spliced(tracks_[a].boxes, tracks_[b].boxes, frame, scene_.frame_count()), tracks_[b].vanished};
      tracks_[b] = {spliced(tracks_[b].boxes, tracks_[a].boxes, frame, scene_.frame_count()), tracks_[a].vanished};
      tracks_[a] = std::move(joined);
    }
    std::erase_if(tracks_, [](const BoxTrack& track) { return track.boxes.empty(); });
    return !found.empty();
  }

  /// Where a track is expected in one frame, judging by its boxes in the others.
  struct Expected {
    int track = 0;
    Vec3 position;
    Eigen::Matrix3d covariance;
    double log_prior = 0;
  };

  void add_expectations(int index, std::vector<std::vector<Expected>>& frames) const {
    constexpr int kBeyond = 6;
    const BoxRun& boxes = tracks_[index].boxes;
    const Smoothed path = smooth(scene_, boxes, options_);
    const int last = std::min(path.last() + kBeyond, scene_.frame_count() - 1);
    for (int frame = std::max(path.first - kBeyond, 0); frame <= last; ++frame) {
      const Kinematics state = path.at(scene_, frame);
      Expected expected{index, state.position(), state.position_covariance()};
      const int beyond = std::max(path.first - frame, frame - path.last());
      expected.log_prior = beyond < 0 ? -kLogMiss : log_gap(std::max(beyond - 1, 0));
      if (const auto own = from_frame(boxes, frame); boxes.size() > 2 && own != boxes.end() && own->frame == frame) {
        const Eigen::Matrix3d given =
            path.weights[own - boxes.begin()] * scene_.noise(frame, state.position()).inverse();
        const Eigen::Matrix3d others = expected.covariance.inverse() - 0.9 * given;
        if (others.determinant() > 0 && others.trace() > 0) {
          expected.covariance = others.inverse();
          expected.position += expected.covariance * 0.9 * given * (state.position() - scene_.at(*own).box.position);
        }
      }
      expected.covariance += scene_.noise(frame, expected.position);
      frames[frame].push_back(expected);
    }
  }

  void pair_again() {
    std::vector<std::vector<Expected>> frames(scene_.frame_count());
    std::vector<FoundBox> looks;
    std::vector<double> standing;  // A scrap must not take boxes from a long track.
    for (int i = 0; i < std::ssize(tracks_); ++i) {
      add_expectations(i, frames);
      looks.push_back(typical_box(scene_, tracks_[i].boxes));
      standing.push_back(-8.0 / static_cast<double>(tracks_[i].boxes.size()));
      tracks_[i].boxes.clear();
    }
    for (int frame = 0; frame < scene_.frame_count(); ++frame) {
      const std::vector<FoundBox>& found = scene_.clip.frames[frame].boxes;
      Eigen::MatrixXd gains(found.size(), frames[frame].size());
      for (int index = 0; index < gains.rows(); ++index) {
        for (int i = 0; i < gains.cols(); ++i) {
          const Expected& expected = frames[frame][i];
          const double density = log_box_density(found[index].box.position - expected.position, expected.covariance);
          gains(index, i) = scene_.log_odds({frame, index}, density) + expected.log_prior + standing[expected.track] +
                            log_likeness(looks[expected.track], found[index]);
        }
      }
      const std::vector<int> owners = best_matching(gains);
      for (int index = 0; index < std::ssize(owners); ++index) {
        if (owners[index] >= 0) tracks_[frames[frame][owners[index]].track].boxes.push_back({frame, index});
      }
    }
  }

  const BoxScene& scene_;
  const BoxOptions& options_;
  std::vector<BoxTrack> tracks_;
  std::map<std::pair<int, int>, double> own_evidence_;  ///< By track and frame, while the tracks stay as they are.
};

}  // namespace

std::vector<BoxTrack> revise(const BoxScene& scene, std::vector<BoxTrack> tracks, const BoxOptions& options) {
  return Reviser(scene, std::move(tracks), options).run();
}

}  // namespace lastseen
