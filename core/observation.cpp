#include "core/observation.h"

namespace lastseen {

std::string_view to_string(Source source) {
  switch (source) {
    case Source::kForward:
      return "forward";
    case Source::kBackward:
      return "backward";
    case Source::kPointed:
      return "pointed";
    case Source::kPropagated:
      return "propagated";
    case Source::kFilmed:
      return "filmed";
    case Source::kMoving:
      return "moving";
    case Source::kRecognized:
      return "recognized";
    case Source::kSupplied:
      break;
  }
  return "supplied";
}

Guess category_of(const Detection& detection) {
  if (detection.label.empty()) return detection.labels.category;
  return {{means_person(detection.label) ? std::string(kPerson) : detection.label, 0.97F}};
}

void move_by(const Pose& pose, Detection& detection) {
  detection.position = pose * detection.position;
  detection.travel = pose.linear() * detection.travel;
  if (detection.viewpoint) detection.viewpoint = pose * *detection.viewpoint;
  if (detection.footprint) detection.footprint->yaw += std::atan2(pose(1, 0), pose(0, 0));
  // A box along the axes has no exact counterpart; past 45 degrees its sides are better swapped.
  if (std::abs(pose(0, 1)) > std::abs(pose(0, 0))) std::swap(detection.size.x(), detection.size.y());
}

}  // namespace lastseen
