#pragma once

#include "perception/motion/lifting/course.h"

namespace lastseen {

/// What counts beside the rectangles, the size prior and smooth motion.
struct AdjustmentTerms {
  bool features = false;
  bool kinematics = false;
  bool surfaces = false;
  bool hold_size = false;
};

/// Bundle adjustment of one object (section 6.2 of the paper), in windows of bounded length. Resting keys stay.
/// Returns the cost that remains.
double adjust_course(ObjectCourse& course, const AdjustmentTerms& terms);

/// One box for a stretch of keys.
struct RestingBox {
  Eigen::Vector4d pose = Eigen::Vector4d::Zero();
  Vec3 log_size = Vec3::Zero();
  double cost = 0;
};

/// The box near `start` that best explains all of these keys.
RestingBox adjust_resting(const ObjectKind& kind, std::span<const CourseKey> keys, RestingBox start,
                          const AdjustmentTerms& terms);

/// The squared deviations between a box and what one key shows.
double key_misfit(const ObjectKind& kind, const CourseKey& key, const Eigen::Vector4d& pose, const Vec3& log_size,
                  bool surfaces);

/// The squared deviations of a size from the kind's.
double size_misfit(const ObjectKind& kind, const Vec3& log_size);

}  // namespace lastseen
