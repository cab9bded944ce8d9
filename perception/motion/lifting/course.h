#pragma once

#include "perception/motion/lifting/rectangle_view.h"

namespace lastseen {

/// A feature that is taken to lie on the object.
struct OwnFeature {
  Keypoint keypoint;
  double depth_deviation = 0;  ///< In metres; 0 without depth.
};

/// The object in one of the frames that are solved for. The vectors are the solver's parameter blocks.
struct CourseKey {
  const RectangleView* view = nullptr;
  Eigen::Vector4d pose = Eigen::Vector4d::Zero();    ///< Position, and yaw without jumps of a turn.
  Eigen::Vector4d motion = Eigen::Vector4d::Zero();  ///< Velocity, and the tangent of the steering angle.
  bool resting = false;
  std::vector<OwnFeature> features;

  Vec3 position() const { return pose.head<3>(); }
  Vec3 velocity() const { return motion.head<3>(); }
  double yaw() const { return pose[3]; }
  Vec3 in_box(const Vec3& point) const { return Eigen::AngleAxisd(-yaw(), Vec3::UnitZ()) * (point - position()); }
};

/// The estimate of one object through its track.
struct ObjectCourse {
  ObjectKind kind;
  Vec3 log_size = Vec3::Zero();
  bool has_depth = false;  ///< Measured points fix its range.
  std::vector<CourseKey> keys;

  Vec3 size() const { return log_size.array().exp(); }
  /// The logarithm of how many times larger than usual it is.
  double log_scale() const { return (log_size.array() - kind.size.array().log()).mean(); }
};

/// Each rectangle's own box at the usual size, for views that are at least `spacing_s` apart and for the last.
ObjectCourse course_of_boxes(const RectangleTrack& track, double spacing_s);

/// At most `count` of the keys, evenly spread.
std::vector<CourseKey> thinned_keys(std::span<const CourseKey> keys, std::size_t count);

/// The key that shows the object largest, and whole if any does.
const CourseKey& clearest_key(std::span<const CourseKey> keys);

/// Whether most of these keys show only the top of the object.
bool is_mostly_hidden(std::span<const CourseKey> keys);

/// Grows the object and its distances from the camera, which leaves its rectangles as they were.
void rescale_course(ObjectCourse& course, double factor);

/// Sets velocities from the positions around each key.
void difference_velocities(ObjectCourse& course);

/// Makes the yaws continuous: those that the detector states, or else the way that the object travels, or else the one
/// that suits the rectangles' shapes.
void orient_course(ObjectCourse& course);

/// Turns the object round if it would mostly go backward and no viewpoint says that it does.
void face_forward(ObjectCourse& course);

/// A state for each frame from the first key to the last.
std::vector<ObjectState> course_states(const ObjectCourse& course, const Clip& clip);

}  // namespace lastseen
