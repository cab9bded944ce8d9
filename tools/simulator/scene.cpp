#include "tools/simulator/scene.h"

#include <array>

namespace lastseen::sim {
namespace {

Solid block(const Point& low, const Point& high) { return {Solid::kBox, (low + high) / 2, (high - low) / 2}; }

Solid post(float x, float y, float radius, float bottom, float top) {
  return {Solid::kCylinder, {x, y, (bottom + top) / 2}, {radius, radius, (top - bottom) / 2}};
}

/// A top on four legs.
std::vector<Solid> stand(float length, float width, float height) {
  std::vector<Solid> solids{block({-length / 2, -width / 2, height - 0.04F}, {length / 2, width / 2, height})};
  for (const float x : {-1.0F, 1.0F}) {
    for (const float y : {-1.0F, 1.0F})
      solids.push_back(post(x * (length / 2 - 0.03F), y * (width / 2 - 0.03F), 0.018F, 0, height - 0.04F));
  }
  return solids;
}

}  // namespace

Body box(const std::string& name, const Point& size, Rgb color) {
  return {name, {block({-size.x() / 2, -size.y() / 2, 0}, {size.x() / 2, size.y() / 2, size.z()})}, color};
}

Body mug(const std::string& name, Rgb color) {
  return {name, {post(0, 0, 0.043F, 0, 0.105F), block({0.04F, -0.007F, 0.025F}, {0.075F, 0.007F, 0.085F})}, color};
}

Body bottle(const std::string& name, Rgb color) {
  return {name, {post(0, 0, 0.038F, 0, 0.21F), post(0, 0, 0.015F, 0.21F, 0.28F)}, color};
}

Body chair(const std::string& name, Rgb color) {
  Body body{name, stand(0.42F, 0.42F, 0.46F), color};
  body.solids.push_back(block({-0.21F, -0.21F, 0.46F}, {-0.18F, 0.21F, 0.88F}));
  return body;
}

Body bag(const std::string& name, Rgb color) {
  return {name, {{Solid::kBall, {0, 0, 0.17F}, {0.22F, 0.14F, 0.18F}}}, color};
}

Body person() {
  return {"person",
          {post(0, -0.1F, 0.08F, 0, 0.85F),
           post(0, 0.1F, 0.08F, 0, 0.85F),
           {Solid::kCylinder, {0, 0, 1.15F}, {0.13F, 0.23F, 0.32F}},
           {Solid::kBall, {0, 0, 1.6F}, {0.1F, 0.09F, 0.12F}}},
          {70, 80, 120}};
}

Body seated_person() {
  return {"person",
          {post(0.36F, -0.1F, 0.06F, 0, 0.5F),
           post(0.36F, 0.1F, 0.06F, 0, 0.5F),
           block({-0.1F, -0.18F, 0.42F}, {0.4F, 0.18F, 0.56F}),
           {Solid::kCylinder, {0, 0, 0.8F}, {0.13F, 0.22F, 0.27F}},
           {Solid::kBall, {0.03F, 0, 1.18F}, {0.1F, 0.085F, 0.12F}}},
          {150, 60, 70}};
}

Bodies furnished_room() {
  constexpr float kX = kRoomLengthM;
  constexpr float kY = kRoomWidthM;
  constexpr float kZ = 2.6F;
  constexpr float kWall = 0.1F;
  return {
      {"floor", {block({0, 0, -kWall}, {kX, kY, 0})}, {150, 135, 115}},
      {"walls",
       {block({-kWall, 0, 0}, {0, kY, kZ}), block({kX, 0, 0}, {kX + kWall, kY, kZ}), block({0, -kWall, 0}, {kX, 0, kZ}),
        block({0, kY, 0}, {kX, kY + kWall, kZ}), block({0, 0, kZ}, {kX, kY, kZ + kWall})},
       {215, 212, 200}},
      {"table", stand(0.8F, 1.5F, kTableHeightM), {175, 140, 100}, {4.2F, 2, 0}},
      {"desk", stand(0.7F, 1.3F, kTableHeightM), {190, 190, 185}, {0.5F, 1.6F, 0}},
      box("cupboard", {1.1F, 0.4F, 1.7F}, {120, 100, 85}).at({1.3F, 3.8F, 0})};
}

const std::vector<Point>& table_spots() {
  static const std::vector<Point> kSpots{{4.05F, 1.5F, kTableHeightM}, {4.15F, 2, kTableHeightM},
                                         {4.05F, 2.5F, kTableHeightM}, {0.6F, 1.15F, kTableHeightM},
                                         {0.55F, 1.6F, kTableHeightM}, {0.6F, 2.05F, kTableHeightM}};
  return kSpots;
}

const std::vector<Point>& floor_spots() {
  static const std::vector<Point> kSpots{{1.5F, 0.55F, 0}, {2.4F, 0.5F, 0},  {3.3F, 0.55F, 0},
                                         {3.4F, 3.4F, 0},  {2.5F, 3.45F, 0}, {1.2F, 3, 0}};
  return kSpots;
}

Vec3 room_origin(int room) { return {room * (kRoomLengthM + 1.2), 0, 0}; }

std::string room_name(int room) {
  constexpr std::array kNames{"kitchen", "lounge", "office", "store", "workshop"};
  return room < std::ssize(kNames) ? kNames[room] : "room-" + std::to_string(room + 1);
}

}  // namespace lastseen::sim
