#pragma once

#include "perception/motion/known/landmark_filter.h"
#include "perception/motion/known/survey.h"

namespace lastseen::known {

/// The map while a clip runs. It gates the trackers' measurements, tells which objects rest, and keeps the survey.
class LandmarkMap {
 public:
  struct Measurement {
    int object = 0;
    UncertainPose camera_from_body;
    double health = 0;
  };

  explicit LandmarkMap(int objects);

  const Survey& survey() const { return survey_; }
  const PoseNode& node() const { return survey_.nodes.back(); }
  bool rests(int object) const { return objects_[object].landmark != PoseMeasurement::kMoving; }
  /// camera_from_body, if the map has a place for the object.
  std::optional<UncertainPose> expected(int object) const;
  bool compatible(int object, const UncertainPose& camera_from_body) const;

  /// `posed` is where the odometry has the camera, if it has.
  void begin_frame(double seconds, const std::optional<OdometryStep>& step, const std::optional<Pose>& posed);
  void hint(int object, const UncertainPose& map_from_body);
  /// Each object may be measured once in a frame. One that is new is ignored while the camera has no place.
  void measure(std::vector<Measurement> measurements);
  /// Makes a landmark of a new object from its measurements, which begin in a placed frame and end before this one.
  void trace(int object, std::vector<PoseMeasurement> measurements);
  void end_frame();

 private:
  struct Object {
    bool on_map = false;
    int landmark = PoseMeasurement::kMoving;
    int misfits = 0;       ///< Measurements in a row that failed the gate.
    int moving_since = 0;  ///< The last frame in which it plainly moved.
  };

  int frame() const { return static_cast<int>(survey_.nodes.size()) - 1; }
  double misfit(const Measurement& measurement) const;
  bool odometry_slipped(const std::vector<Measurement>& measurements) const;
  void add(const Measurement& measurement);
  void judge(int object);
  void undo_drag();

  Survey survey_;
  LandmarkFilter filter_;
  std::vector<Object> objects_;
  std::optional<Pose> map_from_odometry_;
  std::optional<Pose> posed_;
};

}  // namespace lastseen::known
