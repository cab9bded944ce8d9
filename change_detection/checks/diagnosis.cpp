#include "change_detection/checks/diagnosis.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "change_detection/checks/displacement.h"
#include "change_detection/checks/mistakes.h"
#include "change_detection/memory/key_frames.h"
#include "change_detection/parallel.h"
#include "change_detection/registration/alignment.h"
#include "change_detection/registration/correlative_search.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr std::size_t kFramesOfSweep = 20;
constexpr std::size_t kFramesOfMemory = 32;
constexpr double kEnoughPoints = 30;
/// Moved things and passers-by contradict up to a twentieth. This takes a mistake, or a refurnished room.
constexpr double kContradicts = 0.22;
constexpr double kSuspect = 0.04;
/// Right poses fit by 0.7 and more, or 0.45 when they have drifted, and mistaken ones by less than 0.
constexpr double kClearlyBetter = 0.3;

std::vector<Frame> frames_to_check(const CheckedSweep& sweep, const ChangeOptions& options) {
  return evenly(distinct_frames(sweep.frames, options.key_frames), kFramesOfSweep);
}

/// `origin` is that of the views' frame.
DownsampledFrames downsample_views(const Views& views, const Vec3& origin, ImageSource& images) {
  DownsampledFrames frames;
  for (const View& view : images.load(views))
    frames.push_back(
        DownsampledFrame::of(view, Eigen::Translation3d(origin) * view.key().local_from_camera.cast<double>()));
  return frames;
}

/// Each way round, since a sweep that is too large hides behind the walls, which then stand in its empty space.
Agreement mutual(const DownsampledFrames& sweep, const DownsampledFrames& known) {
  Agreement forth = agreement_of(sweep, known);
  const Agreement back = agreement_of(known, sweep);
  if (back.contradicted < kEnoughPoints || back.share_contradicted() <= forth.share_contradicted()) return forth;
  const double compared = std::max(forth.compared(), back.compared() * forth.points / back.points);
  forth.contradicted = compared * back.share_contradicted();
  forth.agreed = std::min(forth.agreed, compared - forth.contradicted);
  return forth;
}

bool contradicts(const Agreement& agreement, double share) {
  return agreement.contradicted >= std::max(kEnoughPoints, agreement.points / 50) &&
         agreement.share_contradicted() > share;
}

bool overlaps(const Agreement& agreement) {
  return agreement.compared() >= std::max(kEnoughPoints, agreement.points / 10);
}

/// Some contradiction, and little that fits well to set against it.
bool is_unlike(const Agreement& agreement) {
  return contradicts(agreement, kContradicts) ||
         (contradicts(agreement, kContradicts / 2) && agreement.sharpness() < 0.15);
}

class Checks {
 public:
  Checks(const CheckedSweep& sweep, const LocationMemory& memory, const Polygon& outline, ImageSource& images,
         const ChangeOptions& options)
      : sweep_(sweep),
        memory_(memory),
        outline_(outline),
        images_(images),
        options_(options),
        known_(downsample(memory, images)),
        frames_(frames_to_check(sweep, options)) {}

  Diagnosis run() const {
    const DownsampledFrames frames = downsample(sweep_, images_, options_);
    const Trial given = trial(frames);
    Diagnosis diagnosis = symptom_of(given);
    // A floor fits however far it is shifted, so a good fit rules out only the mistakes.
    const bool fits = !diagnosis.holds() && given.known.fit() > 0.45;
    if (!fits) {
      // Decoded again, since what was kept of them has lost all that is out of range.
      const DownsampledFrames raw = parallel_map(frames_, [&](const Frame& frame) {
        return DownsampledFrame::of(frame.camera, images_.depth(sweep_.number, frame), frame.map_from_camera);
      });
      const float median = median_depth(raw);
      if (median == 0) return {Diagnosis::kBlank};
      diagnosis.mistake = likeliest_mistake(raw, median, given);
      if (diagnosis.mistake && !diagnosis.holds()) diagnosis.symptom = Diagnosis::kFitsPoorly;
      if (diagnosis.mistake || diagnosis.symptom == Diagnosis::kOutOfRange ||
          diagnosis.symptom == Diagnosis::kNotUpright)
        return diagnosis;
    }
    // Where nothing overlaps, a place that looks the same elsewhere proves nothing: aisles and corridors repeat.
    if (diagnosis.holds() || contradicts(given.known, kSuspect) || (!fits && given.known.share_agreed() > 0.5))
      return with_poses_in_doubt(frames, given);
    return {given.known.agreed == 0 && median_depth(known_) > 0 ? Diagnosis::kNoOverlap : Diagnosis::kNone};
  }

 private:
  struct Trial {
    Agreement own;
    Agreement known;
    bool in_range = false;
    bool in_outline = true;
    std::optional<Vec3> other_up;
    double on_floor = 0;  ///< The share of its points at height 0, less the share beneath.
  };

  Trial trial(const DownsampledFrames& frames) const {
    Trial trial{.own = agreement_of(frames, frames),
                .other_up = sweep_.any_way_up ? std::nullopt : other_way_up(frames)};
    if (!known_.empty()) trial.known = mutual(frames, known_);
    int in_range = 0;
    int inside = 0;
    for (const DownsampledFrame& frame : frames) {
      for (const Point& point : frame.points()) {
        const Vec3 local = frame.pose * point.cast<double>();
        in_range += point.z() > 0.15F && point.z() < options_.max_range_m ? 1 : 0;
        inside += inside == 0 && (outline_.empty() || distance_to(outline_, local.head<2>()) < 0.5) ? 1 : 0;
        trial.on_floor += (std::abs(local.z()) < 0.1 ? 1.0 : local.z() < -0.2 ? -1.0 : 0.0) / trial.own.points;
      }
    }
    trial.in_range = in_range > trial.own.points / 10;
    trial.in_outline = inside > 0;
    return trial;
  }

  static Diagnosis symptom_of(const Trial& trial) {
    if (!trial.in_range) return {Diagnosis::kOutOfRange};
    if (is_unlike(trial.own)) return {Diagnosis::kInconsistent, trial.own.share_contradicted()};
    if (is_unlike(trial.known)) return {Diagnosis::kUnlikeLocation, trial.known.share_contradicted()};
    if (trial.known.fit() > 0.2) return {};  // What was accepted before has the last word.
    return {trial.other_up ? Diagnosis::kNotUpright : trial.in_outline ? Diagnosis::kNone : Diagnosis::kOutsideOutline};
  }

  /// It is judged as it would be used: aligned. If it fits clearly better still farther away, the map has shifted.
  Diagnosis with_poses_in_doubt(const DownsampledFrames& frames, const Trial& given) const {
    const Trial best = aligned().value_or(given);
    Diagnosis diagnosis = symptom_of(best);
    const bool sound = !diagnosis.holds() && !contradicts(best.known, kSuspect) && best.known.fit() > 0.45;
    if (sound || diagnosis.symptom == Diagnosis::kInconsistent || known_.empty()) return diagnosis;
    diagnosis.shift = shift_that_fits(frames, std::max(given.known.fit(), best.known.fit()));
    if (diagnosis.shift && !diagnosis.holds()) diagnosis.symptom = Diagnosis::kFitsPoorly;
    return diagnosis;
  }

  /// Nothing if that moves it further than alignment can be trusted to.
  std::optional<Trial> aligned() const {
    std::vector<Frame> frames = sweep_.frames;
    for (Frame& frame : frames) frame.map_from_camera = sweep_.local_from_map * frame.map_from_camera;
    const Vec3 origin = memory_.sweeps > 0 ? memory_.origin : frames.front().map_from_camera.translation();
    SurfelMap map(memory_.surfels);
    const Alignment alignment =
        align(select_key_frames(frames, {}, options_.key_frames, sweep_.number, memory_.sweeps, origin), {},
              views_of(memory_.frames), map, images_, options_);
    const SweepQuality& quality = alignment.quality;
    if (quality.offset_m > kAlignableM || quality.offset_degrees > kAlignableDegrees ||
        2 * quality.frames_left_out > quality.frames_used)
      return std::nullopt;
    return trial(downsample_views(evenly(alignment.views, kFramesOfSweep), origin, images_));
  }

  std::optional<Mistake> likeliest_mistake(const DownsampledFrames& raw, float median, const Trial& given) const {
    std::vector<Mistake> mistakes =
        mistakes_in_scale(frames_.front().depth_units_per_meter, median, options_.max_range_m);
    if (given.in_range) {
      std::ranges::move(mistakes_in_poses(), std::back_inserter(mistakes));
      std::ranges::move(mistakes_in_images(), std::back_inserter(mistakes));
      mistakes.push_back(best_focal_length(raw));
    }
    if (given.other_up && sweep_.map_from_recording.isApprox(Pose::Identity()))
      mistakes.push_back({Mistake::kUpAxis, {}, *given.other_up});
    Eigen::AlignedBox3d eyes;
    for (const DownsampledFrame& frame : raw) eyes.extend(frame.pose.translation());
    const bool scattered = eyes.sizes().z() > 8 || eyes.sizes().norm() > 100;
    const std::vector<Trial> trials =
        parallel_map(mistakes, [&](const Mistake& mistake) { return trial(mended(raw, mistake)); });
    // A sweep that turns on the spot agrees with itself at any scale. But no room is this small or this large.
    const bool odd_size = !sweep_.any_way_up &&
                          ((median < 0.75F && mean_axis(raw, 2).norm() < 0.7) || (median > 4 && given.on_floor < -0.5));

    std::optional<Mistake> cause;
    double best = -1;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const Trial& trial = trials[i];
      const bool fits_location = trial.known.fit() > std::max(0.0, given.known.fit()) + kClearlyBetter;
      const bool fits_itself =
          (overlaps(given.own) || scattered) && overlaps(trial.own) &&
          trial.own.sharpness() > std::max(0.2, overlaps(given.own) ? given.own.sharpness() : 0) + kClearlyBetter;
      const bool stands = (given.other_up && mistakes[i].up.dot(*given.other_up) > 0.995 &&
                           mistakes[i].convention.axes == PoseConvention::Axes::kOptical) ||
                          (odd_size && mistakes[i].kind == Mistake::kDepthUnits &&
                           trial.on_floor > given.on_floor + 0.2 && trial.on_floor > 0.1);
      const double score = trial.own.fit() + trial.known.fit() + (sweep_.any_way_up ? 0 : trial.on_floor / 4) -
                           (trial.other_up ? 0.3 : 0);
      const Diagnosis left = symptom_of(trial);
      if ((left.holds() && left.symptom != Diagnosis::kNotUpright) ||
          !(fits_location || fits_itself || stands || !given.in_range) || score <= best + 0.02)
        continue;
      best = score;
      cause = mistakes[i];
    }
    return cause;
  }

  /// By a coarse search, and then steps that halve.
  Mistake best_focal_length(const DownsampledFrames& raw) const {
    std::vector<Mistake> tried = mistakes_in_focal_length(frames_.front().camera);
    std::pair<double, Mistake> best{-1e9, tried.front()};
    for (int round = 1; round <= 4; ++round) {
      const std::vector<double> scores = parallel_map(tried, [&](const Mistake& mistake) {
        const DownsampledFrames frames = mended(raw, mistake);
        const Agreement own = agreement_of(frames, frames);
        return (overlaps(own) ? own.sharpness() : 0) + (known_.empty() ? 0 : agreement_of(frames, known_).fit());
      });
      const auto top = std::ranges::max_element(scores);
      if (*top > best.first) best = {*top, tried[top - scores.begin()]};
      const double step = std::pow(kFocalStep, 1.0 / (1 << round));
      tried.assign(2, best.second);
      tried[0].focal_ratio *= step;
      tried[1].focal_ratio /= step;
    }
    return best.second;
  }

  DownsampledFrames mended(DownsampledFrames frames, const Mistake& mistake) const {
    const Pose level = upright(mistake.up);
    for (DownsampledFrame& frame : frames) {
      frame.pose = sweep_.local_from_map * level * sweep_.map_from_recording *
                   mistake.convention.mended(sweep_.map_from_recording.inverse() * frame.pose);
      frame.scale = static_cast<float>(mistake.declared_units / mistake.true_units);
      frame.camera.fx *= static_cast<float>(mistake.focal_ratio);
      frame.camera.fy *= static_cast<float>(mistake.focal_ratio);
      if (!mistake.images.differs()) continue;
      DepthImage depth = *frame.depth;
      mistake.images.mend(frame.camera, depth);
      frame.depth = std::make_shared<const DepthImage>(std::move(depth));
    }
    return frames;
  }

  /// Nothing unless some clear move on the floor makes the sweep fit its location clearly better than `fit`.
  std::optional<MapShift> shift_that_fits(const DownsampledFrames& frames, double fit) const {
    std::optional<Pose> found;
    double best = std::max(0.4, fit + std::min(0.2, (1 - fit) / 3));
    for (const Pose& move : likely_displacements(frames, known_)) {
      DownsampledFrames moved = frames;
      for (DownsampledFrame& frame : moved) frame.pose = move * frame.pose;
      const Agreement there = mutual(moved, known_);
      if (!contradicts(there, kContradicts / 2) && there.fit() > best)
        std::tie(best, found) = std::pair(there.fit(), move);
    }
    if (!found) return std::nullopt;
    const MapShift shift{sweep_.local_from_map.inverse() * found->inverse() * sweep_.local_from_map,
                         frames_.front().map_from_camera.translation()};
    const double degrees = Eigen::AngleAxisd(found->linear()).angle() * 180 / std::numbers::pi;
    const bool slight = (shift.new_from_old * shift.claimed - shift.claimed).norm() < 0.2 && degrees < 6;
    return slight ? std::nullopt : std::optional(shift);
  }

  const CheckedSweep& sweep_;
  const LocationMemory& memory_;
  const Polygon& outline_;
  ImageSource& images_;
  const ChangeOptions& options_;
  DownsampledFrames known_;
  std::vector<Frame> frames_;
};

}  // namespace

DownsampledFrames downsample(const LocationMemory& memory, ImageSource& images) {
  return downsample_views(views_of(evenly(memory.frames, kFramesOfMemory)), memory.origin, images);
}

DownsampledFrames downsample(const CheckedSweep& sweep, ImageSource& images, const ChangeOptions& options) {
  Views views;
  const std::vector<MaskedPart> mask = options.masked_parts();
  for (const Frame& frame : frames_to_check(sweep, options))
    views.emplace_back(KeyFrame{.sweep = sweep.number, .frame = frame, .mask = mask});
  DownsampledFrames frames;
  for (const View& view : images.load(views))
    frames.push_back(DownsampledFrame::of(view, sweep.local_from_map * view.key().frame.map_from_camera));
  return frames;
}

bool show_the_same(const DownsampledFrames& one, const DownsampledFrames& other) {
  const Agreement agreement = mutual(one, other);
  return agreement.share_agreed() > 0.3 && !contradicts(agreement, kContradicts / 2);
}

std::optional<Pose> find_placement(const DownsampledFrames& sweep, const DownsampledFrames& known,
                                   const std::optional<Pose>& expected) {
  const auto fit_after = [&](const Pose& move) {
    DownsampledFrames moved = sweep;
    for (DownsampledFrame& frame : moved) frame.pose = move * frame.pose;
    return show_the_same(moved, known) ? mutual(moved, known).fit() : 0;
  };
  const std::vector<Pose> moves = likely_displacements(sweep, known);
  std::vector<double> fits = parallel_map(moves, fit_after);
  const auto best = std::ranges::max_element(fits);
  const double best_fit = best == fits.end() ? 0 : std::exchange(*best, 0);
  if (expected && fit_after(*expected) > std::max(0.0, 0.75 * best_fit)) return expected;
  if (best_fit < 0.2) return std::nullopt;
  // A bare room fits as well the other way round.
  const Pose& found = moves[best - fits.begin()];
  for (std::size_t i = 0; i < moves.size(); ++i) {
    if (fits[i] > 0.95 * best_fit && moves[i].linear().col(0).dot(found.linear().col(0)) < 0.98) return std::nullopt;
  }
  return found;
}

Diagnosis diagnose(const CheckedSweep& sweep, const LocationMemory& memory, const Polygon& outline, ImageSource& images,
                   const ChangeOptions& options) {
  return Checks(sweep, memory, outline, images, options).run();
}

}  // namespace lastseen
