#pragma once

#include "core/normal_equations.h"
#include "perception/shapes/grid.h"

namespace lastseen::shaping {

/// One step of point-to-plane ICP for a thing that stays upright: a shift, and a turn about the vertical.
class UprightIcpStep {
 public:
  /// The turn is about `centre`, and is damped as a shift at `radius` from there.
  UprightIcpStep(Point centre, float radius) : centre_(std::move(centre)), radius_(radius) { equations_.damp(1); }

  /// `point` lies `distance` along `normal` from where it should.
  void add(const Point& point, const Point& normal, float distance, float weight) {
    equations_.add({normal.x(), normal.y(), normal.z(), (point - centre_).cross(normal).z() / radius_}, distance,
                   weight);
  }

  LocalPose motion() const {
    const Eigen::Vector4f step = equations_.step();
    return upright_pose(step.w() / radius_, centre_ + step.head<3>()) * upright_pose(0, -centre_);
  }

 private:
  Point centre_;
  float radius_;
  NormalEquations<float, 4> equations_;
};

}  // namespace lastseen::shaping
