#include "perception/shapes/fit.h"

#include <gtest/gtest.h>

#include <numbers>

#include "perception/shapes/raster.h"
#include "tests/perception/block_meshes.h"

namespace lastseen {
namespace {

const Point kFitEye(1.2F, 0.9F, 0.9F);

/// Turned, and then put down at the origin.
LocalPose put_down(const Mesh& mesh, const Eigen::Quaternionf& turn) {
  Box box;
  for (const Point& vertex : mesh.vertices) box.extend(turn * vertex);
  return Eigen::Translation3f(-box.center().x(), -box.center().y(), -box.min().z()) * turn;
}

/// Noisy, without the foot, and with a few strays.
std::vector<Point> scanned(const Mesh& mesh, const LocalPose& world_from_mesh, const Point& eye = kFitEye) {
  const Camera camera{64, 64, 130, 130, 32, 32};
  const LocalPose camera_from_world = blocks::camera_from_world(eye, {0, 0, 0.1F});
  const DepthImage depth = rasterise(mesh, camera, camera_from_world * world_from_mesh).depth;
  Random random(3);
  std::vector<Point> points{{0.3F, 0, 0.3F}, {0, -0.3F, 0.1F}, {0.1F, 0.1F, 0.4F}};
  for (int i = 0; i < depth.size(); ++i) {
    const auto z = static_cast<float>(depth[i] + random.normal(0.004));
    const Point point = camera_from_world.inverse() * camera.point_at(i % 64, i / 64, z);
    if (depth[i] > 0 && point.z() > 0.015F) points.push_back(point);
  }
  return points;
}

std::vector<Point> scanned_upright(const Mesh& mesh) {
  return scanned(mesh, put_down(mesh, Eigen::Quaternionf::Identity()));
}

TEST(ModelFitter, GivesThePoseOnAnySide) {
  const Mesh mesh = blocks::podium();
  const ModelFitter fitter(mesh);
  constexpr float kQuarter = std::numbers::pi_v<float> / 2;
  for (const Eigen::AngleAxisf& side :
       {Eigen::AngleAxisf(0, Point::UnitX()), Eigen::AngleAxisf(kQuarter, Point::UnitX()),
        Eigen::AngleAxisf(-kQuarter, Point::UnitY())}) {
    const LocalPose truth = put_down(mesh, Eigen::AngleAxisf(side.angle() > 0 ? 1.5F : 0.2F, Point::UnitZ()) * side);
    const ModelFit fit = fitter.fit(scanned(mesh, truth), kFitEye).value_or(ModelFit{});
    EXPECT_LT(blocks::gap_m(mesh, fit.points_from_model, truth), 0.01F) << side.angle();
    EXPECT_NEAR(fit.error_m, 0.003F, 0.002F);
  }
}

TEST(ModelFitter, TakesPointsFromSeveralSidesWithoutAnEye) {
  const Mesh mesh = blocks::podium();
  const LocalPose truth = put_down(mesh, Eigen::Quaternionf(Eigen::AngleAxisf(2, Point::UnitZ())));
  std::vector<Point> points = scanned(mesh, truth);
  for (const Point& point : scanned(mesh, truth, {-1.2F, -0.5F, 1})) points.push_back(point);
  const ModelFit fit = ModelFitter(mesh).fit(points, {}).value_or(ModelFit{});
  EXPECT_LT(blocks::gap_m(mesh, fit.points_from_model, truth), 0.01F);
}

TEST(ModelFitter, RefusesTheSameFormInAnotherSize) {
  const ModelFitter fitter(blocks::podium());
  for (const float scale : {0.4F, 0.8F, 1.25F}) {
    EXPECT_FALSE(fitter.fit(scanned_upright(blocks::podium(scale)), kFitEye)) << scale;
  }
}

TEST(ModelFitter, RefusesAnotherFormOfLikeSize) {
  const Mesh carton = blocks::carton(0.3F, 0.2F, 0.24F);
  EXPECT_FALSE(ModelFitter(blocks::podium()).fit(scanned_upright(carton), kFitEye));
  EXPECT_FALSE(ModelFitter(carton).fit(scanned_upright(blocks::podium()), kFitEye));
}

TEST(ModelFitter, RefusesASheetAsLargeAsAFace) {
  const Mesh sheet = blocks::carton(0.001F, 0.3F, 0.3F);
  const Point eye(1.5F, 0, 0.2F);
  const auto points = scanned(sheet, put_down(sheet, Eigen::Quaternionf::Identity()), eye);
  EXPECT_FALSE(ModelFitter(blocks::carton(0.3F, 0.3F, 0.3F)).fit(points, eye));
}

TEST(ModelFitter, ScoresTheTrueModelAboveANearCopy) {
  const auto points = scanned_upright(blocks::podium());
  const auto score = [&](float scale) {
    return ModelFitter(blocks::podium(scale)).fit(points, kFitEye).value_or(ModelFit{}).score;
  };
  EXPECT_GT(score(1), score(1.04F));
  EXPECT_GT(score(1), score(0.96F));
}

TEST(ModelFitter, RefusesWhenEitherSideIsEmpty) {
  EXPECT_FALSE(ModelFitter(Mesh{}).fit(scanned_upright(blocks::podium()), kFitEye));
  const ModelFitter fitter(blocks::podium());
  EXPECT_FALSE(fitter.fit({}, kFitEye));
  EXPECT_FALSE(fitter.fit(std::vector<Point>(100, Point::Zero()), kFitEye));
}

}  // namespace
}  // namespace lastseen
