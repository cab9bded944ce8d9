#include "perception/motion/known/landmark_map.h"

#include <algorithm>
#include <limits>

namespace lastseen::known {

namespace {

/// A healthy tracker that disagrees with the map this often is right, and the object has moved.
constexpr int kMostMisfits = 3;
constexpr double kSlipM = 0.1;
constexpr double kSlipRad = 0.2;
constexpr double kDragM = 0.02;
constexpr double kDragRad = 0.04;

}  // namespace

LandmarkMap::LandmarkMap(int objects) : filter_(objects), objects_(objects) { survey_.measurements.resize(objects); }

std::optional<UncertainPose> LandmarkMap::expected(int object) const {
  if (!objects_[object].on_map) return std::nullopt;
  return filter_.expected(object);
}

double LandmarkMap::misfit(const Measurement& measurement) const {
  if (!rests(measurement.object)) return std::numeric_limits<double>::infinity();
  return squared_distance(filter_.expected(measurement.object), measurement.camera_from_body);
}

bool LandmarkMap::compatible(int object, const UncertainPose& camera_from_body) const {
  return !rests(object) || !node().placed || misfit({object, camera_from_body}) < kGate;
}

void LandmarkMap::begin_frame(double seconds, const std::optional<OdometryStep>& step,
                              const std::optional<Pose>& posed) {
  const bool placed = posed || (step && node().placed);
  survey_.nodes.push_back({seconds, step, Pose::Identity(), placed});
  if (frame() > 0) filter_.advance(survey_.motion_into(frame()));
  if (posed && !(step && map_from_odometry_)) filter_.relocate(map_from_odometry_.value_or(Pose::Identity()) * *posed);
  posed_ = posed;
}

void LandmarkMap::hint(int object, const UncertainPose& map_from_body) {
  filter_.place_on_map(object, map_from_body);
  objects_[object].on_map = true;
}

/// Two objects at rest that disagree with the odometry but not with each other.
bool LandmarkMap::odometry_slipped(const std::vector<Measurement>& measurements) const {
  if (measurements.size() < 2 || !rests(measurements[1].object) || misfit(measurements[0]) < kGate) return false;
  LandmarkFilter trial = filter_;
  trial.advance({Pose::Identity(), covariance_of(kSlipM, kSlipRad)});
  trial.update(measurements[0].object, measurements[0].camera_from_body);
  return squared_distance(trial.expected(measurements[1].object), measurements[1].camera_from_body) < kGate;
}

void LandmarkMap::measure(std::vector<Measurement> measurements) {
  // Sequential compatibility: the best fit goes first, and narrows the gate for the rest.
  std::ranges::stable_sort(measurements, {}, [&](const Measurement& measurement) { return misfit(measurement); });
  if (node().step && odometry_slipped(measurements)) {
    survey_.nodes.back().step.reset();
    filter_.advance({Pose::Identity(), covariance_of(kSlipM, kSlipRad)});
  }
  for (const Measurement& measurement : measurements) add(measurement);
}

void LandmarkMap::add(const Measurement& measurement) {
  const auto& [index, seen, health] = measurement;
  Object& object = objects_[index];
  std::vector<PoseMeasurement>& measurements = survey_.measurements[index];
  if (!node().placed) {
    // With nothing else to go by, even a moving object or a rough starting pose must place the camera.
    if (!object.on_map) return;
    filter_.relocate(filter_.map_from_camera() * filter_.expected(index).pose * seen.pose.inverse());
    survey_.nodes.back().placed = true;
    if (!rests(index)) {
      object.landmark = survey_.landmarks++;
      filter_.update(index, seen);
      filter_.place_seen(index, seen);
    }
  }
  if (measurements.empty() && !rests(index)) {
    object = {.on_map = true, .landmark = survey_.landmarks++};
    filter_.place_seen(index, seen);
  } else if (!rests(index)) {
    filter_.place_seen(index, seen);
  } else if (compatible(index, seen)) {
    object.misfits = 0;
    filter_.update(index, seen);
  } else {
    ++object.misfits;
  }
  measurements.push_back({frame(), seen, object.landmark, object.misfits == 0, health});
}

void LandmarkMap::trace(int object, std::vector<PoseMeasurement> measurements) {
  const PoseMeasurement& first = measurements.front();
  const UncertainPose map_from_body =
      UncertainPose{survey_.nodes[first.frame].map_from_camera} * first.camera_from_body;
  objects_[object] = {.on_map = true, .landmark = survey_.landmarks++};
  filter_.place_on_map(object, map_from_body);
  for (PoseMeasurement& measurement : measurements) {
    measurement.landmark = objects_[object].landmark;
    survey_.nodes[measurement.frame].map_from_camera = map_from_body.pose * measurement.camera_from_body.pose.inverse();
    survey_.nodes[measurement.frame].placed = true;
  }
  survey_.measurements[object] = std::move(measurements);
}

void LandmarkMap::end_frame() {
  for (int object = 0; object < std::ssize(objects_); ++object) {
    const std::vector<PoseMeasurement>& measurements = survey_.measurements[object];
    if (!measurements.empty() && measurements.back().frame == frame()) judge(object);
  }
  survey_.nodes.back().map_from_camera = filter_.map_from_camera();
  if (posed_) map_from_odometry_ = filter_.map_from_camera() * posed_->inverse();
}

/// A start and a stop both show late, so each is dated back.
void LandmarkMap::judge(int index) {
  Object& object = objects_[index];
  std::vector<PoseMeasurement>& measurements = survey_.measurements[index];
  const auto relabel_after = [&](int last_kept, int landmark) {
    for (auto measurement = measurements.rbegin(); measurement != measurements.rend() && measurement->frame > last_kept;
         ++measurement) {
      measurement->landmark = landmark;
      measurement->compatible = true;
    }
    object.landmark = landmark;
    object.misfits = 0;
    filter_.place_seen(index, measurements.back().camera_from_body);
  };
  const std::optional<int> moved = moved_since(survey_, index);
  if (!rests(index)) {
    if (moved) object.moving_since = std::max(object.moving_since, *moved + 1);
    if (!moved && node().seconds - survey_.nodes[object.moving_since].seconds >= kStillS / 2)
      relabel_after(object.moving_since, survey_.landmarks++);
  } else if (object.misfits >= kMostMisfits || (moved && object.misfits == 0)) {
    const int last_fit = measurements[measurements.size() - 1 - object.misfits].frame;
    // Without plain motion it has crept, or was moved while it was covered.
    relabel_after(std::min(moved.value_or(last_fit), last_fit), moved ? PoseMeasurement::kMoving : survey_.landmarks++);
    object.moving_since = frame();
    if (moved) undo_drag();
  }
}

/// The filter cannot take back what an object did to the camera before its motion showed, but the others can.
void LandmarkMap::undo_drag() {
  filter_.advance({Pose::Identity(), covariance_of(kDragM, kDragRad)});
  for (Object& object : objects_) object.misfits = 0;
}

}  // namespace lastseen::known
