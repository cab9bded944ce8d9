#include "tracker/site.h"

#include <algorithm>

namespace lastseen {

void remember(std::vector<Look>& looks, const Look& look) {
  constexpr std::size_t kMaxLooks = 6;
  if (look.miss >= 1) return;
  looks.push_back(look);
  if (looks.size() <= kMaxLooks) return;
  looks[1].miss = std::max(looks[0].miss * looks[1].miss, 1e-9F);
  looks.erase(looks.begin());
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
