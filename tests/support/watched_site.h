#pragma once

#include "tests/support/checks.h"
#include "tracker/queries/answer.h"
#include "tracker/tracker.h"

namespace lastseen::test {

/// A supplied detection in room `room`, whose floor runs from x = 10 * room. Things with equal `look` look the same.
inline Detection thing(int room, double x, double y, float look, const std::string& name = "") {
  return {.position = {10 * room + x, y, 0.5},
          .feature = {"test", Eigen::Vector4f(look, -look, 2 * std::sin(look), 1), 1},
          .name = name};
}

/// The tracker for some rooms of 4 m by 5 m, without a database.
class WatchedSite {
 public:
  /// Returns the stays that the detections were given.
  std::vector<StayId> look(double hours, int room, std::vector<Detection> detections, const Coverage& coverage = {}) {
    std::vector<StayId> stays;
    for (Detection& detection : detections)
      stays.push_back(detection.stay = detection.stay != 0 ? detection.stay : ++stays_);
    const double x = 10 * room;
    belief.apply(track(belief,
                       {std::to_string(hours),
                        hour(hours),
                        room,
                        room,
                        {{x, 0}, {x + 4, 0}, {x + 4, 5}, {x, 5}},
                        coverage,
                        detections},
                       options));
    return stays;
  }

  const Object& named(const std::string& name) const { return *belief.find(belief.names().at(name)); }
  Answer where(const std::string& name, double hours) const {
    return answer(belief, named(name), hour(hours), options);
  }
  double chance(const std::string& name, int room, double hours) const { return where(name, hours).locations[room]; }

  TrackerOptions options;
  Belief belief;

 private:
  StayId stays_ = 0;
};

}  // namespace lastseen::test
