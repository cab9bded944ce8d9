#pragma once

#include <functional>

#include "core/clip.h"
#include "core/random.h"
#include "perception/motion/lifting/lifting.h"

namespace lastseen {

struct StagedThing {
  std::string label;
  std::function<Cuboid(double)> at;  ///< By seconds.
};

inline StagedThing staged_at_rest(std::string label, const Cuboid& box) {
  return {std::move(label), [box](double) { return box; }};
}

/// Along its length.
inline StagedThing staged_travelling(std::string label, const Cuboid& start, double speed) {
  return {std::move(label), [start, speed](double seconds) {
            return Cuboid{start.position + speed * seconds * Vec3(std::cos(start.yaw), std::sin(start.yaw), 0),
                          start.size, start.yaw};
          }};
}

inline Pose staged_camera(const Vec3& eye, double heading = 0, double tilt = 0) {
  Eigen::Matrix3d level;
  level << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  Pose pose = Pose::Identity();
  pose.linear() = (Eigen::AngleAxisd(heading, Vec3::UnitZ()) * Eigen::AngleAxisd(tilt, Vec3::UnitY())).matrix() * level;
  pose.translation() = eye;
  return pose;
}

/// Rectangles and features as a detector and a tracker would give them, without drawing any image.
struct StagedClip {
  static constexpr Camera kCamera{960, 540, 600, 600, 479.5F, 269.5F};

  std::function<Pose(double)> camera;
  std::vector<StagedThing> things;
  int frames = 40;
  double rate = 10;
  double noise_px = 1;
  bool stereo = false;  ///< Gives features with depth, of which a third lie far behind or in front.

  Clip clip;
  CameraPath path;
  RectangleFeatures features;

  /// `share` is in [-0.5, 0.5] on each of the box's axes.
  static Point seen(const Pose& pose, const Cuboid& box, const Vec3& share) {
    const Vec3 point = box.position + Eigen::AngleAxisd(box.yaw, Vec3::UnitZ()) * share.cwiseProduct(box.size);
    return (pose.inverse() * point).cast<float>();
  }

  static std::optional<Rectangle> outline(const Pose& pose, const Cuboid& box) {
    Eigen::AlignedBox2f pixels;
    for (int corner = 0; corner < 8; ++corner) {
      const Point point =
          seen(pose, box, Eigen::Vector3i(corner % 2, corner / 2 % 2, corner / 4).cast<double>().array() - 0.5);
      if (point.z() < 0.1) return std::nullopt;
      pixels.extend(kCamera.project(point));
    }
    pixels.clamp({Eigen::Vector2f(0, 0), Eigen::Vector2f(kCamera.width - 1, kCamera.height - 1)});
    if (pixels.sizes().minCoeff() < 5) return std::nullopt;
    return Rectangle{"", 0.9, pixels.min().x(), pixels.min().y(), pixels.max().x(), pixels.max().y()};
  }

  /// On the rear face, which the camera must see.
  static std::vector<Keypoint> keypoints(const Pose& pose, const Cuboid& box, Random& noise) {
    Random places(7);
    std::vector<Keypoint> found;
    for (int id = 0; id < 24; ++id) {
      const Point point = seen(pose, box, {-0.5, places.uniform(-0.45, 0.45), places.uniform(-0.35, 0.45)});
      const double depth = id % 6 == 0 ? 0.5 * point.z() : id % 6 == 1 ? 60 : point.z();
      found.push_back({id, kCamera.project(point) + Vec2(noise.normal(0.3), noise.normal(0.3)).cast<float>(),
                       static_cast<float>(depth * (1 + noise.normal(0.01)))});
    }
    return found;
  }

  StagedClip& shoot() {
    Random noise(1);
    clip = {.camera = kCamera, .baseline = stereo ? 0.5 : 0};
    for (int i = 0; i < frames; ++i) {
      ClipFrame& frame = clip.frames.emplace_back(ClipFrame{.seconds = i / rate});
      const Pose pose = camera(frame.seconds);
      path.emplace_back(pose);
      if (stereo) features.emplace_back();
      for (const StagedThing& thing : things) {
        std::optional<Rectangle> rectangle = outline(pose, thing.at(frame.seconds));
        if (!rectangle) continue;
        rectangle->label = thing.label;
        for (double* edge : {&rectangle->left, &rectangle->top, &rectangle->right, &rectangle->bottom})
          *edge += noise.normal(noise_px);
        frame.rectangles.push_back(*rectangle);
        if (stereo) features.back().push_back(keypoints(pose, thing.at(frame.seconds), noise));
      }
    }
    return *this;
  }

  Lifted lift(const std::string& method = "aligned") const {
    MotionOptions options;
    options.lifting.method = method;
    return lift_rectangles(clip, path, features, options);
  }

  /// The greatest distance in metres between a trajectory and a thing.
  double worst_error(const Trajectory& trajectory, std::size_t thing = 0) const {
    double worst = 0;
    for (const ObjectState& state : trajectory.states)
      worst = std::max(worst, (state.box.position - things[thing].at(state.frame / rate).position).norm());
    return worst;
  }
};

}  // namespace lastseen
