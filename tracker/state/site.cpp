#include "tracker/state/site.h"

#include <algorithm>

namespace lastseen {

void remember(std::vector<Look>& looks, const Look& look, bool keep_first_time) {
  constexpr std::size_t kMaxLooks = 6;
  if (look.miss >= 1) return;
  looks.push_back(look);
  if (looks.size() <= kMaxLooks) return;
  looks[0] = {looks[keep_first_time ? 0 : 1].time, std::max(looks[0].miss * looks[1].miss, 1e-9F)};
  looks.erase(looks.begin() + 1);
}

void Familiarity::learn(double lookalike, double weight) {
  constexpr double kKept = 2000;
  familiar += weight * std::clamp(familiar / all * lookalike / ratio(lookalike), 0.01, 0.99);
  all += weight;
  if (all > kKept) *this = {familiar / 2, all / 2};
}

double Rates::as_birth(const Origin& origin) const {
  return (origin.births > 0 ? origin.births : births_per_look()) * of_births.ratio(origin.lookalike);
}

double Rates::chance_of_birth(const Origin& origin) const {
  return std::clamp(as_birth(origin) / (as_birth(origin) + as_clutter(origin)), 1e-9, 0.999);
}

double Rates::detection_rate(const TrackerOptions& options) const {
  constexpr double kPriorLooks = 40;
  return std::min((hits + kPriorLooks * options.detection_rate) / (hits + misses + kPriorLooks),
                  std::max(0.995, options.detection_rate));
}

Shifts Rates::usual_shifts(const TrackerOptions& options) const {
  Shifts usual{1, 12, options.shift_m * options.shift_m};
  usual.add(shifts);
  return usual;
}

void Rates::count_look() {
  constexpr double kLooksKept = 5000;
  if (++looks < kLooksKept) return;
  for (double* count : {&looks, &births, &clutter, &recognised, &hits, &misses}) *count /= 2;
  shifts.add(shifts, -0.5);
}

FeatureLikelihood Site::likelihood_of(const Feature& feature, float own_variance) const {
  const auto space = spaces.find(feature.space);
  if (space == spaces.end()) return {};
  FeatureLikelihood likelihood(feature, space->second, own_variance);
  if (const auto shapes = spaces.find(kShape); shapes != spaces.end() && (shapes == space || has_color(feature.space)))
    likelihood.set_shapes(shapes->second);
  return likelihood;
}

bool Room::ignores(const Vec3& point) const {
  return std::ranges::any_of(ignored, [&](const auto& entry) { return entry.second.holds(point); });
}

void Room::extend(const Observation& observation, const TrackerOptions& options) {
  const Coverage& coverage = observation.coverage;
  location = observation.location;
  if (observation.outline.empty()) {
    outline.insert(outline.end(), coverage.seen.begin(), coverage.seen.end());
    for (const Detection& detection : observation.detections) outline.emplace_back(detection.position.head<2>());
    outline = convex_hull(outline);
  } else {
    outline = observation.outline;
  }
  const bool measured = !observation.outline.empty() || coverage.follows_stays;
  area = std::max(lastseen::area(outline), measured ? 0.25 : options.room_area_m2);

  const std::vector<Vec2> samples = interior_samples(outline);
  centre.setZero();
  for (const Vec2& sample : samples) centre.head<2>() += sample / static_cast<double>(samples.size());
}

}  // namespace lastseen
