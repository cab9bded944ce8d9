#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/camera.h"
#include "core/cuboid.h"
#include "core/geometry.h"
#include "core/sweep.h"

namespace lastseen {

/// What a 3D detector found in one frame.
struct FoundBox {
  std::string label;
  double score = 1;
  Cuboid box;
};

/// What a 2D detector found in one frame's image.
struct Rectangle {
  std::string label;
  double score = 1;
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;
  /// The object's yaw less the bearing from the camera to it: 0 seen from behind, pi/2 when it heads to the left.
  std::optional<double> viewpoint;
};

struct ClipFrame {
  double seconds = 0;  ///< Since the clip's time. Each frame is later than the one before.
  std::optional<Pose> map_from_camera;
  ImageFile image;
  ImageFile right;  ///< The other of a rectified pair.
  ImageFile depth;  ///< Registered to `image`.
  std::vector<FoundBox> boxes;
  std::vector<Rectangle> rectangles;
};

/// A registered model that is to be followed.
struct KnownHint {
  std::string model;
  std::optional<Pose> map_from_object;  ///< At the first frame.
};

/// A short video, or only what a detector found in one.
struct Clip {
  bool outdoor = false;
  Camera camera;        ///< Of width 0 if there are neither images nor rectangles.
  double baseline = 0;  ///< From the left camera to the right one; 0 without a pair.
  double depth_units_per_meter = 0;
  std::vector<ClipFrame> frames;
  std::vector<KnownHint> known;

  bool has_images() const {
    return std::ranges::any_of(frames, [](const ClipFrame& frame) { return !frame.image.name.empty(); });
  }
};

/// An object as it was in one frame.
struct ObjectState {
  int frame = 0;
  Cuboid box;
  Vec3 velocity = Vec3::Zero();
  bool moving = false;
};

/// One object through a clip.
struct Trajectory {
  /// What it was made from. The values are stored.
  enum class Basis { kBoxes = 0, kRectangles = 1, kMotion = 2, kModel = 3 };

  Basis basis = Basis::kBoxes;
  std::string label;                ///< Empty for a thing that is known only by its motion.
  double score = 1;                 ///< The mean of its detections'.
  std::vector<ObjectState> states;  ///< In consecutive frames, from the first that shows it to the last.
  bool vanished = false;            ///< Its place was later in plain view, and empty.
  std::vector<Pose> poses;          ///< For a model, whose name is the label: from its mesh to the map, for each state.
};

/// One for each frame; nothing where the camera's place is unknown.
using CameraPath = std::vector<std::optional<Pose>>;

struct ClipResult {
  CameraPath path;
  std::vector<Trajectory> trajectories;
  std::vector<Warning> warnings;
};

}  // namespace lastseen
