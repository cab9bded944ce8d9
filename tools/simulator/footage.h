#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/clip.h"
#include "core/image.h"

namespace lastseen::sim {

/// Level motion along an arc, between two times.
struct Drive {
  double speed = 0;  ///< Forward, in metres a second.
  double turn = 0;   ///< To the left, in radians a second.
  double from_s = 0;
  double until_s = 1e9;
};

/// A textured box.
struct Prop {
  std::string label;
  Cuboid start;
  Drive drive;
};

/// A camera that drives among props, inside textured walls.
struct Footage {
  bool outdoor = false;
  Eigen::AlignedBox3d walls;
  std::vector<Prop> props;

  Camera camera;
  double baseline = 0;     ///< 0 for no right image.
  bool has_depth = false;  ///< With noise that grows with the square of depth.
  Vec3 eye = Vec3::Zero();  ///< Where the camera starts, heading along x.
  double tilt = 0;          ///< Downward.
  Drive drive;

  int frames = 30;
  double frames_per_second = 10;
  std::uint64_t seed = 1;  ///< Of textures and noise.
};

/// A stereo camera at 10 Hz behind a car and a cyclist, passing two parked cars.
Footage street_footage(std::uint64_t seed);
/// A depth camera at 15 Hz that rolls towards a table and a cupboard while a person crosses.
Footage room_footage(std::uint64_t seed);

struct TrueObject {
  std::string label;
  Cuboid box;
  Vec3 velocity = Vec3::Zero();
  /// Around the whole box, cut to the image. Nothing if next to none of it shows.
  std::optional<Rectangle> rectangle;
};

struct FootageFrame {
  GreyImage left;
  GreyImage right;
  DepthImage depth;
  Pose map_from_camera = Pose::Identity();
  std::vector<TrueObject> objects;  ///< One for each prop.

  std::vector<Rectangle> rectangles() const;
};

FootageFrame film(const Footage& footage, int frame);

/// With the camera and the frames' times, but no poses, images or detections.
Clip clip_of(const Footage& footage);

}  // namespace lastseen::sim
