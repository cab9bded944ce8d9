#include "engine/locations/map_shift.h"

#include <algorithm>
#include <numbers>

namespace lastseen {
namespace {

constexpr int kOffsetInARow = 3;
/// Less than this is how well robots localise.
constexpr double kClearOffsetM = 0.15;
constexpr double kClearOffsetDegrees = 3;
/// Two offsets are the same if they differ by less.
constexpr double kSameOffsetM = 0.1;
constexpr double kSameOffsetDegrees = 2;
/// The share of a clear offset down to which it lasts, so that one near the limit does not come and go.
constexpr double kOffsetHysteresis = 0.5;

constexpr double kLeastOverlap = 0.02;
/// Coverage is a convex hull, so a smaller share in common may be empty floor or lie behind a wall.
constexpr double kLeastCommonCoverage = 0.2;

constexpr double kRadiansInDegree = std::numbers::pi / 180;

bool exceeds(double metres, double degrees, double share) {
  return metres > share * kClearOffsetM || std::abs(degrees) > share * kClearOffsetDegrees;
}

/// Where a sweep's poses put the point `actual`, and how they turn it.
LastingOffset offset_at(const SweepRecord& sweep, const Vec3& actual) {
  const Pose given_from_aligned = sweep.quality.value_or(SweepQuality()).aligned_from_given.inverse();
  return {1, actual, given_from_aligned * actual,
          std::atan2(given_from_aligned(1, 0), given_from_aligned(0, 0)) / kRadiansInDegree};
}

/// Rounded to the nearest of `steps` in one, and never minus zero.
double to_nearest(double value, double steps) { return std::round(value * steps) / steps + 0.0; }

double share_of(const Polygon& region, const auto& holds) {
  if (region.size() < 3) return 0;
  const std::vector<Vec2> samples = interior_samples(region);
  return static_cast<double>(std::ranges::count_if(samples, holds)) / static_cast<double>(samples.size());
}

}  // namespace

bool may_be_offset(const SweepRecord& sweep) {
  return sweep.quality && exceeds(sweep.quality->offset_m, sweep.quality->offset_degrees, kOffsetHysteresis);
}

std::optional<LastingOffset> lasting_offset(std::span<const SweepRecord> sweeps) {
  if (sweeps.empty()) return std::nullopt;
  // Offsets are compared where the robot was. At the origin, which may be far away, a slight turn is a long way.
  Vec3 middle = Vec3::Zero();
  if (const Polygon& seen = sweeps.front().coverage.seen; !seen.empty()) middle.head<2>() = bounds_of(seen).center();
  const LastingOffset newest = offset_at(sweeps.front(), middle);

  LastingOffset mean{.actual = middle};
  int clear_in_a_row = 0;
  for (const SweepRecord& sweep : sweeps) {
    const LastingOffset own = offset_at(sweep, middle);
    if (!may_be_offset(sweep) || (own.claimed - newest.claimed).norm() > kSameOffsetM ||
        std::abs(own.turn_degrees - newest.turn_degrees) > kSameOffsetDegrees)
      break;
    ++mean.sweeps;
    mean.claimed += (own.claimed - mean.claimed) / mean.sweeps;
    mean.turn_degrees += (own.turn_degrees - mean.turn_degrees) / mean.sweeps;
    const SweepQuality quality = sweep.quality.value_or(SweepQuality());
    if (clear_in_a_row < kOffsetInARow)
      clear_in_a_row = exceeds(quality.offset_m, quality.offset_degrees, 1) ? clear_in_a_row + 1 : 0;
  }
  // A tilt is an offset too, but no move of the map cures it.
  const bool curable = exceeds((mean.claimed - middle).norm(), mean.turn_degrees, kOffsetHysteresis);
  return clear_in_a_row >= kOffsetInARow && curable ? std::optional(mean) : std::nullopt;
}

Pose TurnAndShift::new_from_old() const {
  return Eigen::Translation3d(shift) * Eigen::AngleAxisd(turn_degrees * kRadiansInDegree, Vec3::UnitZ());
}

TurnAndShift cure_for(const LastingOffset& offset, const Pose& local_from_map) {
  const Pose map_from_local = local_from_map.inverse();
  TurnAndShift cure{to_nearest(offset.turn_degrees, 10)};
  // From the rounded turn, since the map's origin may be far away.
  const Vec3 shift = map_from_local * offset.claimed - cure.new_from_old() * map_from_local * offset.actual;
  cure.shift = shift.unaryExpr([](double metres) { return to_nearest(metres, 100); });
  return cure;
}

bool is_disjoint(const SweepRecord& sweep) {
  return sweep.quality && sweep.quality->overlap.value_or(1) < kLeastOverlap;
}

bool rejoins(const SweepRecord& sweep, const Polygon& disjoint, std::span<const Polygon> known) {
  if (is_disjoint(sweep)) return false;
  // Where the disjoint sweep lies over the known ones, a sweep may be showing either.
  const Polygon& seen = sweep.coverage.seen;
  const auto only_in = [&](const Polygon& polygon) {
    return [&](const Vec2& point) { return contains(polygon, point) && !contains(disjoint, point); };
  };
  return std::ranges::any_of(known, [&](const Polygon& earlier) {
    return std::max(share_of(seen, only_in(earlier)), share_of(earlier, only_in(seen))) >= kLeastCommonCoverage;
  });
}

}  // namespace lastseen
