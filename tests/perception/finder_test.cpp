#include "perception/motion/known/finder.h"

#include <gtest/gtest.h>

#include "perception/shapes/raster.h"
#include "tests/perception/block_meshes.h"

namespace lastseen {
namespace {

constexpr Camera kFinderCamera{400, 300, 400, 400, 199.5F, 149.5F};

/// Things on a floor, painted with a random chequer that depends on `paint`.
struct PaintedScene {
  GreyImage image{kFinderCamera.width, kFinderCamera.height, 128};
  DepthImage depth{kFinderCamera.width, kFinderCamera.height};
  LocalPose camera_from_world;

  explicit PaintedScene(float bearing)
      : camera_from_world(blocks::camera_from_world({std::cos(bearing), std::sin(bearing), 0.7F}, {0.1F, 0.1F, 0.1F})) {
    add(blocks::carton(1.4F, 1.4F, 0.01F), 0, {-0.7F, -0.7F, -0.01F});
  }

  Pose add(const Mesh& mesh, int paint, const Point& place = Point::Zero()) {
    const LocalPose pose = camera_from_world * Eigen::Translation3f(place);
    const DepthImage own = rasterise(mesh, kFinderCamera, pose).depth;
    for (int i = 0; i < own.size(); ++i) {
      if (own[i] == 0 || (depth[i] > 0 && depth[i] < own[i])) continue;
      const Point point = pose.inverse() * kFinderCamera.point_at(i % own.width, i / own.width, own[i]);
      const Eigen::Array3i cell = (point.array() / 0.02F + 100.3F).cast<int>();
      depth[i] = own[i];
      image[i] = paint == 0 ? 128 : Random(((paint * 256 + cell.x()) * 256 + cell.y()) * 256 + cell.z()).below(256);
    }
    return pose.cast<double>();
  }
};

class Finding : public testing::Test {
 protected:
  Finder photographed() const {
    PaintedScene scene(0.6F);
    const Pose pose = scene.add(mesh_, 1);
    return Finder({"carton", mesh_, {{scene.image, kFinderCamera, pose}}});
  }

  static float miss_m(const Mesh& mesh, const std::optional<Pose>& found, const Pose& truth) {
    return blocks::gap_m(mesh, found.value_or(Pose::Identity()).cast<float>(), truth.cast<float>());
  }

  Mesh mesh_ = blocks::carton(0.24F, 0.2F, 0.22F);
};

TEST_F(Finding, RecognisesAPhotographedObjectFromAnotherSide) {
  PaintedScene scene(1.3F);
  const Pose truth = scene.add(mesh_, 1);
  const Finder finder = photographed();
  EXPECT_LT(miss_m(mesh_, finder.find(scene.image, {}, kFinderCamera), truth), 0.02F);
  EXPECT_LT(miss_m(mesh_, finder.find(scene.image, scene.depth, kFinderCamera), truth), 0.01F);
}

TEST_F(Finding, IgnoresTheSameShapeInOtherPaint) {
  PaintedScene scene(0.6F);
  scene.add(mesh_, 2);
  EXPECT_FALSE(photographed().find(scene.image, scene.depth, kFinderCamera));
}

TEST_F(Finding, IgnoresAPosterOfTheObjectGivenDepth) {
  PaintedScene scene(0.6F);
  scene.add(mesh_, 1);
  EXPECT_FALSE(photographed().find(scene.image, DepthImage(400, 300, 2), kFinderCamera));
}

TEST_F(Finding, GivesEachInstanceOnce) {
  PaintedScene scene(0.6F);
  const Pose left = scene.add(mesh_, 1, {0.1F, -0.22F, 0});
  const Pose right = scene.add(mesh_, 1, {-0.15F, 0.18F, 0});
  const Finder finder = photographed();
  EXPECT_LT(miss_m(mesh_, finder.find(scene.image, {}, kFinderCamera, {left}), right), 0.02F);
  EXPECT_LT(miss_m(mesh_, finder.find(scene.image, {}, kFinderCamera, {right}), left), 0.02F);
  EXPECT_FALSE(finder.find(scene.image, {}, kFinderCamera, {left, right}));
}

TEST_F(Finding, KnowsASideOnlyOnceItHasLearnedIt) {
  Finder finder({"carton", mesh_, {}});
  PaintedScene later(4);
  const Pose truth = later.add(mesh_, 1);
  EXPECT_FALSE(finder.find(later.image, {}, kFinderCamera));
  for (int step = 0; step < 20; ++step) {  // More views than it keeps.
    PaintedScene scene(3.85F + 0.3F * static_cast<float>(step));
    const Pose pose = scene.add(mesh_, 1);
    finder.learn(scene.image, kFinderCamera, pose);
  }
  EXPECT_LT(miss_m(mesh_, finder.find(later.image, {}, kFinderCamera), truth), 0.02F);
}

TEST_F(Finding, FindsAPlainObjectInDepthByItsShape) {
  const Mesh podium = blocks::podium();
  const Finder finder({"podium", podium, {}});
  PaintedScene scene(0.6F);
  scene.add(mesh_, 0, {0.1F, -0.3F, 0});
  EXPECT_FALSE(finder.find(scene.image, scene.depth, kFinderCamera));
  const Pose truth = scene.add(podium, 0, {-0.2F, 0.15F, 0});
  EXPECT_LT(miss_m(podium, finder.find(scene.image, scene.depth, kFinderCamera), truth), 0.01F);
  EXPECT_FALSE(finder.find(scene.image, scene.depth, kFinderCamera, {truth}));
}

}  // namespace
}  // namespace lastseen
