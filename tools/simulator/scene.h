#pragma once

#include <string>
#include <vector>

#include "core/image.h"
#include "core/polygon.h"

namespace lastseen::sim {

struct Solid {
  enum Shape { kBox, kCylinder, kBall };  ///< A cylinder stands upright.

  Shape shape = kBox;
  Point centre = Point::Zero();
  Point half = Point::Zero();
};

/// Solids of one colour that move together. They stand on their own z = 0.
struct Body {
  std::string name;
  std::vector<Solid> solids;
  Rgb color{};
  Point position = Point::Zero();
  float yaw = 0;

  Body at(const Point& spot, float turn = 0) const { return {name, solids, color, spot, turn}; }
};

using Bodies = std::vector<Body>;

Body box(const std::string& name, const Point& size, Rgb color);
Body mug(const std::string& name, Rgb color);
Body bottle(const std::string& name, Rgb color);
Body chair(const std::string& name, Rgb color);
Body bag(const std::string& name, Rgb color);
Body person();
Body seated_person();

/// Each room is 4.8 m by 4 m with a corner at its own origin, and has a table, a desk and a cupboard.
constexpr float kRoomLengthM = 4.8F;
constexpr float kRoomWidthM = 4;
constexpr float kTableHeightM = 0.72F;
Bodies furnished_room();

/// Spots that are in plain view from the middle of a room, and far enough apart for any of the bodies above.
const std::vector<Point>& table_spots();
const std::vector<Point>& floor_spots();

/// Rooms lie in a row along x.
Vec3 room_origin(int room);
std::string room_name(int room);

}  // namespace lastseen::sim
