#pragma once

#include "core/clip.h"
#include "core/known_object.h"

namespace lastseen::sim {

/// From one time until another.
struct Spell {
  double from_s = 0;
  double until_s = 0;
};

struct DeskObject {
  KnownObject model;
  Pose start = Pose::Identity();  ///< map_from_object.
  double print = 1;               ///< The contrast of the pattern on it; 0 is plain.
  Spell covered;                  ///< By a sheet between it and the camera.
  Spell pushed;
  Vec3 push = Vec3::Zero();  ///< In metres a second, on the map.
};

/// A hand-held camera that swings round some objects on a patterned desk, before a patterned wall.
struct Desk {
  std::vector<DeskObject> objects;
  Camera camera{400, 300, 400, 400, 199.5F, 149.5F};
  bool has_depth = false;
  int frames = 60;
  double frames_per_second = 10;
  std::uint64_t seed = 1;  ///< Of the path, the patterns and the noise.
};

/// Of 12 triangles, with its origin at a corner.
Mesh box_mesh(const Point& size);
/// A smooth thing with lobes and no symmetry, of 4 `rings` squared triangles. Its origin is under it.
Mesh lobed_mesh(float radius, int rings);

/// A printed box and a nearly plain lobed thing.
Desk desk_scene(std::uint64_t seed);

Pose camera_on(const Desk& desk, int frame);
Pose object_on(const Desk& desk, int object, int frame);

/// The camera's path with a steady bias in scale and heading, and noise. It starts at the truth.
std::vector<Pose> drifting_odometry(const Desk& desk);

struct DeskFrame {
  GreyImage grey;
  DepthImage depth;
};
DeskFrame film(const Desk& desk, int frame);

/// With the first frame's pose, and starting poses that are a few millimetres and degrees off. Each image's name is
/// its frame's number.
Clip clip_of(const Desk& desk);

}  // namespace lastseen::sim
