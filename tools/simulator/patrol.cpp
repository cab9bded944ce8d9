#include "tools/simulator/patrol.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "change_detection/parallel.h"
#include "formats/images/images.h"
#include "formats/uploads/sweep_writer.h"

namespace lastseen::sim {
namespace {

constexpr double kDegree = std::numbers::pi / 180;

std::vector<Pose> head_poses(const Rig& rig, Random& random) {
  const Vec3 eye = rig.eye + rig.parking_m * Vec3{random.normal(), random.normal(), 0};
  const double heading = rig.heading_degrees * kDegree + random.normal(rig.parking_m);
  Eigen::Matrix3d body_from_optical;
  body_from_optical << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  std::vector<Pose> poses;
  for (const double tilt : rig.tilts_degrees) {
    for (int pan = 0; pan < rig.pans; ++pan) {
      const double yaw = heading + rig.arc_degrees * kDegree * ((pan + 0.5) / rig.pans - 0.5);
      Pose& pose = poses.emplace_back(Eigen::Translation3d(eye));
      pose.linear() = (Eigen::AngleAxisd(yaw, Vec3::UnitZ()) * Eigen::AngleAxisd(tilt * kDegree, Vec3::UnitY())) *
                      body_from_optical;
    }
  }
  return poses;
}

}  // namespace

Rig rough_rig(Random& random) {
  Rig rig;
  rig.parking_m = 0.12;
  rig.drift_m = {random.normal(0.05), random.normal(0.05), 0};
  rig.drift_degrees = random.normal(1.5);
  rig.light = static_cast<float>(random.uniform(0.65, 1.1));
  rig.passer_by = random.chance(0.3);
  return rig;
}

SimulatedSweep take_sweep(int room, const Bodies& things, const Rig& rig, std::uint64_t seed) {
  Random random(seed);
  const std::vector<Pose> poses = head_poses(rig, random);
  const double bearing = random.uniform(0, 2 * std::numbers::pi);
  const std::uint64_t first_seed = random.bits();
  const Pose drift = Eigen::Translation3d(rig.eye + rig.drift_m) *
                     Eigen::AngleAxisd(rig.drift_degrees * kDegree, Vec3::UnitZ()) * Eigen::Translation3d(-rig.eye);

  SimulatedSweep sweep{.camera = rig.camera};
  sweep.frames = parallel_map(poses, [&](const Pose& pose) {
    const auto index = &pose - poses.data();
    Bodies bodies = things;
    std::ranges::copy(furnished_room(), std::back_inserter(bodies));
    const double angle = bearing - 0.3 * static_cast<double>(index);
    if (rig.passer_by)
      bodies.push_back(
          person().at(Vec3(rig.eye.x() + 1.1 * std::cos(angle), rig.eye.y() + 1.0 * std::sin(angle), 0).cast<float>(),
                      static_cast<float>(angle)));
    Random noise(Random(first_seed + index).bits());
    return SimulatedFrame{Eigen::Translation3d(room_origin(room)) * drift * pose,
                          render(bodies, pose.cast<float>(), rig.camera, rig.noise, rig.light, noise)};
  });

  std::vector<Eigen::Vector4d> sums(things.size(), Eigen::Vector4d::Zero());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Shot& shot = sweep.frames[i].shot;
    for (int pixel = 0; pixel < shot.body.size(); ++pixel) {
      if (shot.body[pixel] < 0 || shot.body[pixel] >= std::ssize(things) || shot.depth[pixel] == 0) continue;
      sums[shot.body[pixel]] +=
          (poses[i] *
           rig.camera.point_at(pixel % shot.body.width, pixel / shot.body.width, shot.depth[pixel]).cast<double>())
              .homogeneous();
    }
  }
  for (std::size_t i = 0; i < things.size(); ++i) {
    if (sums[i][3] > 0) sweep.truth[things[i].name] = room_origin(room) + sums[i].hnormalized();
  }
  return sweep;
}

void SimulatedSweep::write(File& archive, const Visit& visit) const {
  SweepWriter writer(archive);
  const auto encode = [&](const SimulatedFrame& frame) {
    return EncodedFrame{.camera = camera,
                        .pose = frame.reported,
                        .depth = encode_depth(frame.shot.depth),
                        .color = frame.shot.color.empty() ? "" : encode_jpeg(frame.shot.color)};
  };
  for (const EncodedFrame& frame : parallel_map(frames, encode)) writer.add(frame);
  Json things = Json::object();
  for (const auto& [name, position] : truth)
    things[name] = {std::round(position.x() * 1000) / 1000, std::round(position.y() * 1000) / 1000,
                    std::round(position.z() * 1000) / 1000};
  writer.finish(visit, {{"simulated", things}});
}

Building::Building(int rooms, std::uint64_t seed) : rooms_(rooms), random_(seed) {
  const auto color = [&] {
    Rgb rgb;
    for (std::uint8_t& channel : rgb) channel = static_cast<std::uint8_t>(30 + random_.below(200));
    return rgb;
  };
  for (int room = 0; room < rooms; ++room) {
    const auto name = [&](const char* kind) { return fmt::format("{} {}", kind, room + 1); };
    for (Item item :
         {Item{mug(name("mug"), color()), true},
          Item{room % 2 == 0 ? bottle(name("bottle"), color()) : box(name("box"), {0.22F, 0.16F, 0.13F}, color()),
               true},
          Item{chair(name("chair"), color())}, Item{bag(name("bag"), color())}}) {
      put_down(item, room);
      items_.push_back(std::move(item));
    }
  }
}

void Building::put_down(Item& item, int room) {
  const int spots = static_cast<int>((item.on_table ? table_spots() : floor_spots()).size());
  const int first = random_.below(spots);
  for (int i = 0; i < spots; ++i) {
    const int spot = (first + i) % spots;
    if (std::ranges::any_of(items_, [&](const Item& other) {
          return other.room == room && other.spot == spot && other.on_table == item.on_table;
        }))
      continue;
    item.room = room;
    item.spot = spot;
    jostle(item);
    return;
  }
}

void Building::jostle(Item& item) {
  const double play = item.on_table ? 0.08 : 0.14;
  const Vec3 offset{random_.uniform(-play, play), random_.uniform(-play, play), 0};
  item.body.position = (item.on_table ? table_spots() : floor_spots())[item.spot] + offset.cast<float>();
  item.body.yaw = static_cast<float>(random_.uniform(0, 2 * std::numbers::pi));
}

void Building::stir() {
  for (Item& item : items_) {
    const double dice = random_.uniform();
    if (dice < 0.3) put_down(item, dice < 0.15 ? random_.below(rooms_) : item.room);
    if (dice > 0.9) jostle(item);
  }
}

Bodies Building::things_in(int room) const {
  Bodies things;
  for (const Item& item : items_) {
    if (item.room == room) things.push_back(item.body);
  }
  return things;
}

}  // namespace lastseen::sim
