#include "tools/simulator/footage.h"

#include <algorithm>
#include <numbers>

#include "core/random.h"

namespace lastseen::sim {

namespace {

constexpr double kGreyNoise = 1.5;
constexpr double kDepthNoisePerM2 = 0.0015;
constexpr int kLeastShownPixels = 30;
/// Each texture has three scales, of which the finest spans a few pixels. So none aliases, at any distance.
constexpr double kFinestGrainPx = 2.5;

/// The place and heading that a drive has led to.
Pose driven(const Vec3& start, double yaw, const Drive& drive, double seconds) {
  const double time = std::clamp(seconds, drive.from_s, drive.until_s) - drive.from_s;
  const double half_turn = drive.turn * time / 2;
  const double chord = drive.speed * time * (half_turn == 0 ? 1 : std::sin(half_turn) / half_turn);
  return Eigen::Translation3d(start + chord * Vec3(std::cos(yaw + half_turn), std::sin(yaw + half_turn), 0)) *
         Eigen::AngleAxisd(yaw + 2 * half_turn, Vec3::UnitZ());
}

/// Smooth, in [-0.5, 0.5].
double lattice_noise(double x, double y, std::uint64_t seed) {
  const auto column = static_cast<std::int64_t>(std::floor(x));
  const auto row = static_cast<std::int64_t>(std::floor(y));
  const auto at = [&](int right, int up) {
    return Random(seed + static_cast<std::uint64_t>((column + right) * 73856093 + (row + up) * 19349663)).uniform();
  };
  const auto eased = [](double t) { return t * t * (3 - 2 * t); };
  const double s = eased(x - static_cast<double>(column));
  const double t = eased(y - static_cast<double>(row));
  return (1 - t) * ((1 - s) * at(0, 0) + s * at(1, 0)) + t * ((1 - s) * at(0, 1) + s * at(1, 1)) - 0.5;
}

double texture_at(double x, double y, double metres_per_pixel, std::uint64_t seed) {
  const double level = std::log2(kFinestGrainPx * metres_per_pixel);
  const int finest = static_cast<int>(std::floor(level));
  const double faded = level - finest;
  double sum = 0;
  for (int octave = 0; octave < 4; ++octave) {
    const double weight = octave == 0 ? 1 - faded : octave == 3 ? faded : 1;
    const double scale = std::ldexp(1.0, -finest - octave);
    sum += weight * lattice_noise(x * scale, y * scale, seed + static_cast<std::uint64_t>(finest + octave) * 7919);
  }
  return sum;
}

struct PlacedBox {
  Pose box_from_camera;
  Vec3 half;
  Eigen::AlignedBox2d pixels;  ///< No ray outside these hits it.
};

PlacedBox place_box(const Camera& camera, const Pose& map_from_camera, const Cuboid& box) {
  const Pose camera_from_box =
      map_from_camera.inverse() * Eigen::Translation3d(box.position) * Eigen::AngleAxisd(box.yaw, Vec3::UnitZ());
  PlacedBox placed{camera_from_box.inverse(), box.size / 2, {}};
  const Eigen::AlignedBox3d solid(-placed.half, placed.half);
  bool in_front = false;
  for (int i = 0; i < 8; ++i) {
    Vec3 corner = camera_from_box * solid.corner(static_cast<Eigen::AlignedBox3d::CornerType>(i));
    in_front = in_front || corner.z() > 0;
    corner.z() = std::max(corner.z(), 1e-3);
    placed.pixels.extend(camera.project(corner.cast<float>()).cast<double>());
  }
  if (!in_front) placed.pixels.setEmpty();
  return placed;
}

struct BoxHit {
  double depth = std::numeric_limits<double>::infinity();
  int box = 0;
  int axis = 0;
};

/// The first box is the walls, which are seen from inside.
BoxHit nearest_hit(const std::vector<PlacedBox>& boxes, const Vec2& pixel, const Vec3& ray) {
  BoxHit nearest;
  for (int i = 0; i < std::ssize(boxes); ++i) {
    const PlacedBox& box = boxes[i];
    if (i > 0 && !box.pixels.contains(pixel)) continue;
    const Eigen::Array3d inverse = (box.box_from_camera.linear() * ray).array().inverse();
    const Eigen::Array3d low = (-box.half - box.box_from_camera.translation()).array() * inverse;
    const Eigen::Array3d high = (box.half - box.box_from_camera.translation()).array() * inverse;
    BoxHit enter{.box = i};
    BoxHit leave{.box = i};
    enter.depth = low.min(high).maxCoeff(&enter.axis);
    leave.depth = low.max(high).minCoeff(&leave.axis);
    if (i == 0)
      nearest = leave;
    else if (enter.depth > 0 && enter.depth < leave.depth && enter.depth < nearest.depth)
      nearest = enter;
  }
  return nearest;
}

struct Exposure {
  GreyImage grey;
  DepthImage depth;
  std::vector<int> shown;  ///< Pixels of each box.
};

Exposure expose(const Footage& footage, const std::vector<PlacedBox>& boxes, Random& random) {
  const Camera& camera = footage.camera;
  Exposure exposure{{camera.width, camera.height}, {camera.width, camera.height}, std::vector<int>(boxes.size())};
  // Of unit deviation, and much quicker than a normal draw.
  const auto noise = [&] { return random.uniform(-std::numbers::sqrt3, std::numbers::sqrt3); };
  for (int v = 0; v < camera.height; ++v) {
    for (int u = 0; u < camera.width; ++u) {
      const Vec3 ray = camera.point_at(u, v, 1).cast<double>();
      const BoxHit hit = nearest_hit(boxes, Vec2(u, v), ray);
      const Pose& box_from_camera = boxes[hit.box].box_from_camera;
      const Vec3 point = box_from_camera * (hit.depth * ray);
      const double slant = std::max(std::abs(box_from_camera.linear().row(hit.axis).dot(ray)), 0.05);
      const double texture = texture_at(point[(hit.axis + 1) % 3], point[(hit.axis + 2) % 3],
                                        hit.depth / camera.fx / std::sqrt(slant),
                                        Random(footage.seed * 1000 + hit.box * 3 + hit.axis).bits());
      const double grey = 105 + 20 * hit.axis + 90 * texture + kGreyNoise * noise();
      exposure.grey(u, v) = static_cast<std::uint8_t>(std::clamp(grey, 0.0, 255.0));
      exposure.depth(u, v) = static_cast<float>(hit.depth * (1 + kDepthNoisePerM2 * hit.depth * noise()));
      ++exposure.shown[hit.box];
    }
  }
  return exposure;
}

TrueObject true_object(const Prop& prop, double seconds) {
  const Pose pose = driven(prop.start.position, prop.start.yaw, prop.drive, seconds);
  const Vec3 heading = pose.linear().col(0);
  const bool moving = seconds >= prop.drive.from_s && seconds < prop.drive.until_s;
  return {prop.label,
          {pose.translation(), prop.start.size, std::atan2(heading.y(), heading.x())},
          heading * (moving ? prop.drive.speed : 0)};
}

Rectangle true_rectangle(const Camera& camera, const PlacedBox& placed, const TrueObject& object, const Vec3& eye) {
  const Eigen::AlignedBox2d cut = placed.pixels.intersection({Vec2::Zero(), Vec2(camera.width - 1, camera.height - 1)});
  const Vec3 bearing = object.box.position - eye;
  const double viewpoint = std::remainder(object.box.yaw - std::atan2(bearing.y(), bearing.x()), 2 * std::numbers::pi);
  return {object.label, 1, cut.min().x(), cut.min().y(), cut.max().x(), cut.max().y(), viewpoint};
}

Prop standing_prop(const std::string& label, double x, double y, const Vec3& size, double yaw, const Drive& drive) {
  return {label, {{x, y, size.z() / 2}, size, yaw}, drive};
}

}  // namespace

Footage street_footage(std::uint64_t seed) {
  Random random(seed);
  const Vec3 car(4.2, 1.8, 1.5);
  return {.outdoor = true,
          .walls = {Vec3(-20, -11, 0), Vec3(90, 11, 14)},
          .props = {standing_prop("car", random.uniform(10, 13), 2.2, car, 0, {random.uniform(5, 7), 0.03}),
                    standing_prop("cyclist", random.uniform(7, 8), -1.8, {1.7, 0.6, 1.7}, 0, {random.uniform(4.5, 5.5)}),
                    standing_prop("car", random.uniform(16, 20), -5.5, car, 0.05, {}),
                    standing_prop("car", random.uniform(24, 28), 7, car, 3.1, {})},
          .camera = {480, 200, 360, 360, 239.5F, 99.5F},
          .baseline = 0.54,
          .eye = {0, 0, 1.65},
          .drive = {5, random.uniform(-0.04, 0.04)},
          .seed = seed};
}

Footage room_footage(std::uint64_t seed) {
  Random random(seed);
  return {.walls = {Vec3(-1, -2.5, 0), Vec3(4.5, 2.5, 2.6)},
          .props = {standing_prop("person", random.uniform(2.3, 2.7), -0.8, {0.3, 0.5, 1.7}, std::numbers::pi / 2,
                                  {random.uniform(0.5, 0.9)}),
                    standing_prop("table", 3.5, random.uniform(0.5, 1), {0.8, 1.2, 0.72}, 0.2, {}),
                    standing_prop("cupboard", 4.1, random.uniform(-1.5, -1), {0.6, 1, 1.9}, 0, {})},
          .camera = {320, 240, 262, 262, 159.5F, 119.5F},
          .has_depth = true,
          .eye = {0, 0, 1.2},
          .tilt = 0.12,
          .drive = {0.3, random.uniform(-0.1, 0.1)},
          .frames_per_second = 15,
          .seed = seed};
}

std::vector<Rectangle> FootageFrame::rectangles() const {
  std::vector<Rectangle> shown;
  for (const TrueObject& object : objects)
    if (object.rectangle) shown.push_back(*object.rectangle);
  return shown;
}

FootageFrame film(const Footage& footage, int frame) {
  const double seconds = frame / footage.frames_per_second;
  FootageFrame shot;
  shot.map_from_camera = driven(footage.eye, 0, footage.drive, seconds) * Eigen::AngleAxisd(footage.tilt, Vec3::UnitY());
  shot.map_from_camera.rotate(Eigen::Matrix3d{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}});
  for (const Prop& prop : footage.props) shot.objects.push_back(true_object(prop, seconds));
  const auto boxes_from = [&](const Pose& pose) {
    std::vector<PlacedBox> boxes{place_box(footage.camera, pose, {footage.walls.center(), footage.walls.sizes()})};
    for (const TrueObject& object : shot.objects) boxes.push_back(place_box(footage.camera, pose, object.box));
    return boxes;
  };

  Random random(Random(footage.seed).bits() + frame);
  const std::vector<PlacedBox> boxes = boxes_from(shot.map_from_camera);
  Exposure left = expose(footage, boxes, random);
  shot.left = std::move(left.grey);
  if (footage.has_depth) shot.depth = std::move(left.depth);
  if (footage.baseline > 0)
    shot.right = expose(footage, boxes_from(shot.map_from_camera * Eigen::Translation3d(footage.baseline, 0, 0)), random).grey;
  for (std::size_t i = 0; i < shot.objects.size(); ++i)
    if (left.shown[i + 1] >= kLeastShownPixels)
      shot.objects[i].rectangle =
          true_rectangle(footage.camera, boxes[i + 1], shot.objects[i], shot.map_from_camera.translation());
  return shot;
}

Clip clip_of(const Footage& footage) {
  Clip clip{footage.outdoor, footage.camera, footage.baseline, footage.has_depth ? 1000.0 : 0.0};
  for (int frame = 0; frame < footage.frames; ++frame) clip.frames.push_back({frame / footage.frames_per_second});
  return clip;
}

}  // namespace lastseen::sim
