#include "tools/import/cameras/lens.h"

#include <gtest/gtest.h>

#include "formats/text/json.h"

namespace lastseen {
namespace {

TEST(Lens, BendsRaysAsThePythonPackageDoes) {
  const Json vectors = Json::parse(read_file(LASTSEEN_TESTS_DIR "/lens_vectors.json"));
  ASSERT_FALSE(vectors.empty());
  for (const Json& one : vectors) {
    Lens lens{.fisheye = one["fisheye"]};
    std::ranges::copy(one["distortion"].get<std::vector<double>>(), lens.distortion.begin());
    const Eigen::Vector2f bent = lens.distorted({{one["ray"][0].get<float>(), one["ray"][1].get<float>()}}).front();
    for (int axis = 0; axis < 2; ++axis) {
      if (one["bent"].is_null()) {
        EXPECT_TRUE(std::isnan(bent[axis])) << one;
      } else {
        EXPECT_NEAR(bent[axis], one["bent"][axis].get<float>(), 1e-5) << one;
      }
    }
  }
}

TEST(Lens, DropsReadingsThatTheColourCameraDoesNotSee) {
  const Camera wide{40, 30, 20, 20, 19.5F, 14.5F};
  const Camera narrow{40, 30, 40, 40, 19.5F, 14.5F};
  DepthImage depth(40, 30, 2);
  const ColorImage color = registered(ColorImage(40, 30, {9, 8, 7}), {}, narrow, Pose::Identity(), depth, wide);
  EXPECT_EQ(color(20, 15), (Rgb{9, 8, 7}));
  EXPECT_EQ(depth(10, 15), 2);
  EXPECT_EQ(depth(9, 15), 0);
}

}  // namespace
}  // namespace lastseen
