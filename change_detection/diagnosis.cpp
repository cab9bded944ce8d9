#include "change_detection/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "change_detection/displacement.h"
#include "change_detection/key_frames.h"
#include "change_detection/mistakes.h"
#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr std::size_t kGlimpsesOfSweep = 20;
constexpr std::size_t kGlimpsesOfMemory = 32;
constexpr double kEnoughPoints = 30;
/// Moved things and passers-by contradict up to a twentieth. This takes a mistake, or a refurnished room.
constexpr double kContradicts = 0.22;
/// Right poses fit by 0.7 and more, or 0.45 when they have drifted, and mistaken ones by less than 0.
constexpr double kClearlyBetter = 0.3;
/// What alignment can be trusted to take out.
constexpr double kAlignableM = 0.2;
constexpr double kAlignableDegrees = 6;

template <class Item>
std::vector<Item> evenly(const std::vector<Item>& items, std::size_t most) {
  const std::size_t count = std::min(items.size(), most);
  std::vector<Item> chosen;
  chosen.reserve(count);
  for (std::size_t i = 0; i < count; ++i) chosen.push_back(items[i * items.size() / count]);
  return chosen;
}

std::vector<Frame> frames_to_glimpse(const SweepInput& sweep, const ChangeOptions& options) {
  return evenly(distinct_frames(sweep.frames, options.key_frames), kGlimpsesOfSweep);
}

/// Each way round, since a sweep that is too large hides behind the walls, which then stand in its empty space.
Agreement mutual(const Glimpses& sweep, const Glimpses& known) {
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

class Diagnostician {
 public:
  Diagnostician(const SweepInput& sweep, const Surroundings& setting, const ChangeOptions& options)
      : sweep_(sweep), setting_(setting), options_(options), frames_(frames_to_glimpse(sweep, options)) {}

  Diagnosis run(ImageSource& images) const {
    const Glimpses glimpses = glimpses_of(sweep_, setting_.local_from_map, images, options_);
    const Trial given = trial(glimpses);
    std::optional<Warning> symptom = symptom_of(given);
    // A floor fits however far it is shifted, so a good fit rules out only the mistakes.
    if (!symptom && given.known.fit() > 0.45)
      return contradicts(given.known, 0.04) ? displaced(glimpses, given).value_or(Diagnosis()) : Diagnosis();

    // Decoded again, since what was kept of them has lost all that is out of range.
    const Glimpses raw = parallel_map(frames_, [&](const Frame& frame) {
      return Glimpse::of(frame.camera, sweep_.reader.depth(sweep_.number, frame), frame.map_from_camera);
    });
    const float median = median_depth(raw);
    if (median == 0)
      return {true,
              {{"no_depth", "the depth images hold next to no readings; check the sensor and how they are saved"}}};
    if (const auto cause = likeliest_mistake(raw, median, given)) {
      return {
          true,
          {{cause->code, fmt::format("{}; it would fit if {}. Mend that where it is made, or import it with that flag",
                                     symptom ? symptom->detail : "its poses and depth fit poorly", cause->detail)}}};
    }
    if (symptom && symptom->code != kUnlikeLocation) return {true, symptom};

    // Where nothing overlaps, a place that looks the same elsewhere proves nothing: aisles and corridors repeat.
    const bool suspect = symptom || contradicts(given.known, 0.05) || given.known.share_agreed() > 0.5;
    if (const auto diagnosis = suspect && !setting_.glimpses.empty() ? displaced(glimpses, given) : std::nullopt)
      return *diagnosis;
    if (symptom) {
      symptom->detail +=
          "; either the robot was lost and its poses are wrong (discard it), or the place has changed (accept it)";
    } else if (given.known.agreed == 0 && median_depth(setting_.glimpses) > 0) {
      return {false,
              {{"no_overlap",
                "it shows nothing that earlier sweeps of its location did, so no change can be found in it yet; if it "
                "should have, check its poses"}}};
    }
    return {symptom.has_value(), symptom};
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

  Trial trial(const Glimpses& glimpses) const {
    Trial trial{.own = agreement_of(glimpses, glimpses),
                .other_up = setting_.any_way_up ? std::nullopt : other_way_up(glimpses)};
    if (!setting_.glimpses.empty()) trial.known = mutual(glimpses, setting_.glimpses);
    int in_range = 0;
    int inside = 0;
    for (const Glimpse& glimpse : glimpses) {
      for (const Point& point : glimpse.points()) {
        const Vec3 local = glimpse.pose * point.cast<double>();
        in_range += point.z() > 0.15F && point.z() < options_.max_range_m ? 1 : 0;
        inside +=
            inside == 0 && (setting_.outline.empty() || distance_to(setting_.outline, local.head<2>()) < 0.5) ? 1 : 0;
        trial.on_floor += (std::abs(local.z()) < 0.1 ? 1.0 : local.z() < -0.2 ? -1.0 : 0.0) / trial.own.points;
      }
    }
    trial.in_range = in_range > trial.own.points / 10;
    trial.in_outline = inside > 0;
    return trial;
  }

  std::optional<Warning> symptom_of(const Trial& trial) const {
    if (!trial.in_range) {
      return Warning{"no_depth",
                     fmt::format("next to none of its depth is between 0.15 m and {} m (changes.max_range_m)",
                                 options_.max_range_m)};
    }
    if (is_unlike(trial.own)) {
      return Warning{"inconsistent",
                     fmt::format("its poses and depth disagree: its frames see through {:.0f}% of what the others show",
                                 100 * trial.own.share_contradicted())};
    }
    if (is_unlike(trial.known)) {
      return Warning{std::string(kUnlikeLocation),
                     fmt::format("it contradicts {:.0f}% of the surfaces that it shares with earlier sweeps",
                                 100 * trial.known.share_contradicted())};
    }
    if (trial.known.fit() > 0.2) return std::nullopt;  // What was accepted before has the last word.
    if (trial.other_up) return Warning{"not_upright", "its cameras and what seems to be the floor are not level"};
    if (!trial.in_outline)
      return Warning{std::string(kUnlikeLocation), "all that it shows is outside the location's outline"};
    return std::nullopt;
  }

  std::optional<Warning> likeliest_mistake(const Glimpses& raw, float median, const Trial& given) const {
    std::vector<Mistake> mistakes =
        mistakes_in_scale(frames_.front().depth_units_per_meter, median, options_.max_range_m);
    if (given.in_range) std::ranges::move(mistakes_in_poses(), std::back_inserter(mistakes));
    if (given.other_up && setting_.map_from_recording.isApprox(Pose::Identity()))
      mistakes.push_back(mistake_in_up(*given.other_up));
    Eigen::AlignedBox3d eyes;
    for (const Glimpse& glimpse : raw) eyes.extend(glimpse.pose.translation());
    const bool scattered = eyes.sizes().z() > 8 || eyes.sizes().norm() > 100;
    const std::vector<Trial> trials =
        parallel_map(mistakes, [&](const Mistake& mistake) { return trial(mended(raw, mistake)); });
    // A sweep that turns on the spot agrees with itself at any scale. But no room is this small or this large.
    const bool odd_size = !setting_.any_way_up &&
                          ((median < 0.75F && mean_axis(raw, 2).norm() < 0.7) || (median > 4 && given.on_floor < -0.5));

    std::optional<Warning> cause;
    double best = -1;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const Trial& trial = trials[i];
      const bool fits_location = trial.known.fit() > std::max(0.0, given.known.fit()) + kClearlyBetter;
      const bool fits_itself =
          (overlaps(given.own) || scattered) && overlaps(trial.own) &&
          trial.own.sharpness() > std::max(0.2, overlaps(given.own) ? given.own.sharpness() : 0) + kClearlyBetter;
      const bool stands =
          (given.other_up && mistakes[i].up.dot(*given.other_up) > 0.995 &&
           mistakes[i].convention.axes == PoseConvention::Axes::kOptical) ||
          (odd_size && mistakes[i].scale != 1 && trial.on_floor > given.on_floor + 0.2 && trial.on_floor > 0.1);
      const double score = trial.own.fit() + trial.known.fit() + (setting_.any_way_up ? 0 : trial.on_floor / 4) -
                           (trial.other_up ? 0.3 : 0);
      const auto left = symptom_of(trial);
      if ((left && left->code != "not_upright") || !(fits_location || fits_itself || stands || !given.in_range) ||
          score <= best + 0.02)
        continue;
      best = score;
      cause = mistakes[i].warning;
    }
    return cause;
  }

  Glimpses mended(Glimpses glimpses, const Mistake& mistake) const {
    const Pose level = upright(mistake.up);
    for (Glimpse& glimpse : glimpses) {
      glimpse.pose = setting_.local_from_map * level * setting_.map_from_recording *
                     mistake.convention.mended(setting_.map_from_recording.inverse() * glimpse.pose);
      glimpse.scale = mistake.scale;
    }
    return glimpses;
  }

  /// Nothing unless some move on the floor makes the sweep fit its location clearly better.
  std::optional<Diagnosis> displaced(const Glimpses& glimpses, const Trial& given) const {
    std::optional<Pose> found;
    double best = std::max(0.4, given.known.fit() + std::min(0.2, (1 - given.known.fit()) / 3));
    for (const Pose& move : likely_displacements(glimpses, setting_.glimpses)) {
      Glimpses moved = glimpses;
      for (Glimpse& glimpse : moved) glimpse.pose = move * glimpse.pose;
      const Agreement there = mutual(moved, setting_.glimpses);
      if (!contradicts(there, kContradicts / 2) && there.fit() > best)
        std::tie(best, found) = std::pair(there.fit(), move);
    }
    if (!found) return std::nullopt;
    const auto advice = advice_on(*found);
    return advice ? Diagnosis{true, {{std::string(kUnlikeLocation), *advice}}} : Diagnosis();
  }

  /// Nothing if alignment takes the move out.
  std::optional<std::string> advice_on(const Pose& move) const {
    const Pose new_from_old = setting_.local_from_map.inverse() * move.inverse() * setting_.local_from_map;
    const Vec3 claimed = frames_.front().map_from_camera.translation();
    const Vec3 actual = new_from_old.inverse() * claimed;
    const double degrees =
        std::round(std::atan2(new_from_old(1, 0), new_from_old(0, 0)) * 1800 / std::numbers::pi) / 10 + 0.0;
    if ((claimed - actual).norm() < kAlignableM && std::abs(degrees) < kAlignableDegrees) return std::nullopt;
    // From the rounded turn, since the map's origin may be far away.
    const Vec3 shift = claimed - Eigen::AngleAxisd(degrees * std::numbers::pi / 180, Vec3::UnitZ()) * actual;
    return fmt::format(
        "its poses are {:.1f} m and {:.0f} degrees from where it fits earlier sweeps. Either the robot was lost "
        "(discard it), or the map has shifted (`lastseen maps move {} --turn={:.1f} --shift={:.2f},{:.2f},0`, with "
        "--location if only this part has)",
        (claimed - actual).norm(), std::abs(degrees), setting_.map_and_time, degrees, shift.x(), shift.y());
  }

  const SweepInput& sweep_;
  const Surroundings& setting_;
  const ChangeOptions& options_;
  std::vector<Frame> frames_;
};

}  // namespace

Glimpses glimpses_of(const LocationMemory& memory, ImageSource& images) {
  Glimpses glimpses;
  for (const View& view : images.load(evenly(memory.frames, kGlimpsesOfMemory)))
    glimpses.push_back(
        Glimpse::of(view, Eigen::Translation3d(memory.origin) * view.key().local_from_camera.cast<double>()));
  return glimpses;
}

Glimpses glimpses_of(const SweepInput& sweep, const Pose& local_from_map, ImageSource& images,
                     const ChangeOptions& options) {
  std::vector<KeyFrame> keys;
  for (const Frame& frame : frames_to_glimpse(sweep, options)) keys.push_back({.sweep = sweep.number, .frame = frame});
  Glimpses glimpses;
  for (const View& view : images.load(keys))
    glimpses.push_back(Glimpse::of(view, local_from_map * view.key().frame.map_from_camera));
  return glimpses;
}

bool show_the_same(const Glimpses& one, const Glimpses& other) {
  const Agreement agreement = mutual(one, other);
  return agreement.share_agreed() > 0.3 && !contradicts(agreement, kContradicts / 2);
}

Diagnosis diagnose(const SweepInput& sweep, const Surroundings& setting, ImageSource& images,
                   const ChangeOptions& options) {
  return Diagnostician(sweep, setting, options).run(images);
}

}  // namespace lastseen
