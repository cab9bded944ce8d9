// Locations that are larger or fuller than a room.

#include <numbers>

#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {
namespace {

/// Of a bare floor with these things on it, from a camera at each of the eyes that looks steeply down along y.
sim::SimulatedSweep sweep_of_store(const sim::Bodies& things, const std::vector<Point>& eyes, const Camera& camera) {
  sim::SimulatedSweep sweep{.camera = camera};
  Random random(things.size());
  for (const Point& eye : eyes) {
    sim::Bodies near{sim::box("floor", {12, 12, 0.1F}, {150, 150, 150}).at({eye.x(), eye.y(), -0.1F})};
    std::ranges::copy_if(things, std::back_inserter(near),
                         [&](const sim::Body& thing) { return (thing.position - eye).head<2>().norm() < 3.5F; });
    const LocalPose pose =
        Eigen::Translation3f(eye) * Eigen::AngleAxisf(-0.87F * std::numbers::pi_v<float>, Point::UnitX());
    sweep.frames.push_back({pose.cast<double>(), render(near, pose, camera, 0.3F, 1, random)});
  }
  return sweep;
}

}  // namespace

TEST(LargeLocation, LongDriveIsCoveredFromEndToEnd) {
  std::vector<Point> eyes;
  sim::Bodies cartons;
  for (int aisle = 0; aisle < 5; ++aisle) {
    const auto y = static_cast<float>(3 * aisle);
    for (int step = 0; step < 90; ++step) eyes.emplace_back(0.4F * static_cast<float>(step), y, 1.2F);
    for (int i = 0; i < 6; ++i)
      cartons.push_back(sim::box("carton", Point::Constant(0.25F), {170, 60, 40})
                            .at({2 + 6.1F * static_cast<float>(i), y + 0.5F, 0}));
  }
  const Camera camera = table_rig().camera.reduced(2);
  WatchedRoom store;
  store.take(sweep_of_store({}, eyes, camera));
  const Changes full = store.take(sweep_of_store(cartons, eyes, camera));
  EXPECT_EQ(full.quality.frames_used, 450);
  EXPECT_EQ(full.found.size(), cartons.size());
  EXPECT_EQ(store.take(sweep_of_store({}, eyes, camera)).coverage.ended.size(), cartons.size());
}

TEST(LargeLocation, EveryOneOfSixHundredStaysIsFollowedToItsEnd) {
  sim::Bodies cartons;
  for (int i = 0; i < 600; ++i) {
    const Eigen::Vector2f at = 0.45F * Eigen::Vector2i(i % 25, i / 25).cast<float>();
    cartons.push_back(sim::box("carton", Point::Constant(0.2F), {170, 60, 40}).at({at.x(), at.y(), 0}));
  }
  std::vector<Point> eyes;
  for (int i = 0; i < 90; ++i)
    eyes.emplace_back(Point(0, -1.4F, 2.4F) + 1.3F * Eigen::Vector3i(i % 9, i / 9, 0).cast<float>());
  WatchedRoom store;
  const Camera camera = table_rig().camera;
  store.take(sweep_of_store({}, eyes, camera));
  const sim::SimulatedSweep full = sweep_of_store(cartons, eyes, camera);
  EXPECT_EQ(store.take(full).found.size(), cartons.size());
  EXPECT_EQ(store.take(full).confirmed.size(), cartons.size());
  EXPECT_EQ(store.take(sweep_of_store({}, eyes, camera)).coverage.ended.size(), cartons.size());
}

}  // namespace lastseen::test
