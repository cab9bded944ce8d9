#include <gmock/gmock.h>

#include "engine/models/priors.h"
#include "formats/meshes/prior_file.h"
#include "perception/shapes/generated.h"
#include "perception/shapes/grid.h"
#include "perception/shapes/reconstruction.h"
#include "tools/simulator/shape_views.h"

namespace lastseen {
namespace {

using shaping::upright_pose;

Mesh some_shape(std::string_view label, std::uint64_t seed, float yaw = 0.7F) {
  Random random(seed);
  return sim::placed_mesh(generate_shapes(label, 1, random).front(), upright_pose(yaw));
}

std::vector<ShapeView> views_round(const Mesh& mesh, int count, std::uint64_t seed = 1) {
  Random random(seed);
  return sim::views_of_mesh(mesh, count, random);
}

float shape_error_m(const Reconstruction& result, const Mesh& truth, std::size_t stay = 0) {
  const auto& pose = result.stay_from_object.at(stay);
  if (!pose) return std::numeric_limits<float>::infinity();
  return sim::chamfer_distance(sim::points_on(sim::placed_mesh(result.shape.mesh, *pose)), sim::points_on(truth));
}

float enclosed_volume(const Mesh& mesh) {
  float volume = 0;
  for (int i = 0; i < std::ssize(mesh.triangles); ++i)
    volume += mesh.area_of(i).dot(mesh.vertices[mesh.triangles[i][0]]) / 3;
  return volume;
}

TEST(Shapes, PriorCompletesTheUnseenSideOfAChair) {
  float with = 0;
  float without = 0;
  for (int seed = 1; seed <= 4; ++seed) {
    const Mesh chair = some_shape("chair", seed, static_cast<float>(seed));
    const Reconstruction result = reconstruct({views_round(chair, 1, seed)}, built_in_prior("chair"));
    EXPECT_TRUE(result.completed);
    EXPECT_EQ(result.code.size(), 64);
    EXPECT_THAT(result.shape.seen, testing::IsSupersetOf({0, 1}));
    with += shape_error_m(result, chair);
    without += shape_error_m(reconstruct({views_round(chair, 1, seed)}, nullptr), chair);
  }
  EXPECT_LT(with, 0.7 * without);
}

TEST(Shapes, CompletedBoxIsClosedFacesOutwardsAndStandsOverTheOrigin) {
  const Mesh box = some_shape("box", 3);
  const Reconstruction result = reconstruct({views_round(box, 4)}, built_in_prior("box"));
  const Mesh& mesh = result.shape.mesh;
  EXPECT_NEAR(enclosed_volume(mesh) / enclosed_volume(box), 1, 0.15);
  EXPECT_NEAR(mesh.bounds().center().head<2>().norm(), 0, 1e-4);
  EXPECT_NEAR(mesh.bounds().min().z(), 0, 0.003);
  EXPECT_NEAR(mesh.bounds().max().z(), box.bounds().max().z(), 0.01);
  EXPECT_LE(mesh.triangles.size(), 20'000U);
}

TEST(Shapes, PriorOfAnotherKindIsNotForcedOnAThing) {
  const Mesh chair = some_shape("chair", 2);
  const Reconstruction result = reconstruct({views_round(chair, 4)}, built_in_prior("box"));
  EXPECT_FALSE(result.completed);
  EXPECT_THAT(result.shape.seen, testing::Each(1));
  EXPECT_LT(shape_error_m(result, chair), 0.02);
}

TEST(Shapes, ViewsWithPosesThatAreOffGiveOneSurface) {
  const Mesh mug = some_shape("mug", 1);
  EXPECT_LT(shape_error_m(reconstruct({views_round(mug, 8)}, nullptr), mug), 0.005);
}

TEST(Shapes, TurnedStayIsRegisteredAndOthersAreLeftOut) {
  const Mesh chair = some_shape("chair", 5);
  const LocalPose move = upright_pose(2.2F, {0.1F, -0.2F, 0});
  const Mesh moved = sim::placed_mesh(chair, move);
  Mesh fallen = sim::placed_mesh(chair, Eigen::Affine3f(Eigen::AngleAxisf(1.57F, Point::UnitX())));
  fallen = sim::placed_mesh(fallen, upright_pose(0, {0, 0, -fallen.bounds().min().z()}));
  const Reconstruction result = reconstruct({views_round(chair, 4),
                                             views_round(fallen, 4, 2),
                                             views_round(moved, 3, 3),
                                             views_round(some_shape("table", 1), 4),
                                             {}},
                                            nullptr);
  EXPECT_LT(shape_error_m(result, chair, 0), 0.02);
  EXPECT_LT(shape_error_m(result, moved, 2), 0.02);
  for (const int stay : {1, 3, 4}) EXPECT_FALSE(result.stay_from_object[stay]) << stay;
}

TEST(Shapes, SameViewsGiveTheSameMesh) {
  const std::vector<ShapeView> views = views_round(some_shape("chair", 1), 2);
  EXPECT_EQ(reconstruct({views}, built_in_prior("chair")).shape.mesh.vertices,
            reconstruct({views}, built_in_prior("chair")).shape.mesh.vertices);
}

TEST(Shapes, TooLittleOrBrokenInputGivesNoMesh) {
  std::vector<ShapeView> views = views_round(some_shape("box", 1), 5);
  views[0].mask = {64, 64};
  views[1].millimetres = {64, 64};
  views[2].mask = {3, 3, 1};
  views[3].stay_from_camera.translation().x() = std::nanf("");
  views[4] = {};
  const Reconstruction result = reconstruct({views}, built_in_prior("box"));
  EXPECT_THAT(result.shape.mesh.vertices, testing::IsEmpty());
  EXPECT_FALSE(result.stay_from_object.at(0));
  EXPECT_THAT(reconstruct({}, nullptr).shape.mesh.vertices, testing::IsEmpty());
}

TEST(Shapes, DifferenceTellsLookAlikesApartWhateverTheirYaw) {
  const auto shape = [](int seed, float yaw, int views) {
    return reconstruct({views_round(some_shape("chair", seed, yaw), views, views)}, nullptr).shape;
  };
  const Shape chair = shape(1, 0, 4);
  const float same = shape_difference(chair, shape(1, 2, 3));
  EXPECT_LT(same, 0.01);
  for (int other = 2; other <= 6; ++other) EXPECT_GT(shape_difference(chair, shape(other, 2, 3)), 1.5 * same) << other;
  EXPECT_TRUE(std::isinf(shape_difference(chair, {})));
}

TEST(ShapePriors, TrainingAlignsMeshesOfAnyScaleHeadingAndWinding) {
  const Mesh chair = some_shape("chair", 7, 0);
  std::vector<Mesh> meshes;
  for (const float yaw : {0.0F, 1.57F, 2.6F, 4.1F}) {
    meshes.push_back(sim::placed_mesh(chair, upright_pose(yaw, {5, yaw, 2}) * Eigen::Scaling(1 + 100 * yaw)));
    for (std::size_t i = 0; i < chair.triangles.size(); i += 2) std::ranges::reverse(meshes.back().triangles[i]);
  }
  std::pair<int, int> last;
  const ShapePrior prior = train_prior(meshes, [&](int done, int total) { last = {done, total}; });
  EXPECT_THAT(last, testing::Pair(testing::Gt(0), last.first));
  const Eigen::MatrixXf codes = prior.example_codes.reshaped(64, 4);
  EXPECT_LT((codes.colwise() - codes.col(0)).topRows(8).cwiseAbs().maxCoeff(), 1);
  EXPECT_LT(shape_error_m(reconstruct({views_round(chair, 1)}, &prior), chair), 0.02);
}

TEST(ShapePriors, TrainingRefusesTooFewOrFlatMeshes) {
  const Mesh box = some_shape("box", 1);
  EXPECT_THROW(train_prior({box}), Error);
  EXPECT_THROW(train_prior({box, box, sim::placed_mesh(box, Eigen::Affine3f(Eigen::Scaling(1.0F, 1.0F, 0.0F)))}),
               Error);
  EXPECT_THROW(train_prior({box, box, {}}), Error);
}

TEST(ShapePriors, SynonymsShareABuiltInPrior) {
  EXPECT_EQ(built_in_prior(" Office_Chair"), built_in_prior("chair"));
  EXPECT_EQ(built_in_prior("giraffe"), nullptr);
  EXPECT_EQ(built_in_prior(""), nullptr);
}

TEST(ShapePriors, FileKeepsAPriorAndShowsDamage) {
  ShapePrior prior = *built_in_prior("box");
  std::string bytes = write_prior(prior);
  EXPECT_TRUE(read_prior(bytes, "box").basis == prior.basis);
  EXPECT_TRUE(write_prior(read_prior(bytes, "box")) == bytes);
  EXPECT_THROW(read_prior(bytes.substr(0, 1000), "box"), Error);
  bytes[5000] ^= 1;
  EXPECT_THROW(read_prior(bytes, "box"), Error);
  prior.mean[7] = std::nanf("");
  EXPECT_THROW(read_prior(write_prior(prior), "box"), Error);
  prior.mean = Eigen::VectorXf::Zero(10);
  EXPECT_THROW(read_prior(write_prior(prior), "box"), Error);
}

TEST(ShapePriors, TrainedPriorComesBeforeTheBuiltInOne) {
  const ScratchFolder scratch;
  const ModelOptions options{.folder = scratch.path()};
  const std::string built_in = prior_version(options, "chair");
  EXPECT_EQ(find_prior(options, "chair").get(), built_in_prior("chair"));
  EXPECT_EQ(find_prior(options, "../giraffe"), nullptr);
  EXPECT_EQ(prior_version(options, "giraffe"), "");

  ShapePrior prior = *built_in_prior("box");
  prior.meshes = 77;
  install_prior(prior, scratch.path(), "Chair");
  EXPECT_EQ(find_prior(options, "armchair")->meshes, 77);
  const std::string trained = prior_version(options, "chair");
  EXPECT_NE(trained, built_in);
  prior.mean[0] /= 2;
  install_prior(prior, scratch.path(), "chair");
  EXPECT_NE(prior_version(options, "chair"), trained);
  EXPECT_THAT(installed_models(scratch.path()), testing::IsEmpty());
}

}  // namespace
}  // namespace lastseen
