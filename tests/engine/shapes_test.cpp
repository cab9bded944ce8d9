#include "storage/derived/shapes.h"

#include <gtest/gtest.h>

#include <future>

#include "storage/log/known_objects.h"
#include "tests/support/checks.h"
#include "tests/support/running_engine.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {
namespace {

/// Each solid as the box around it, which is near enough for thin legs.
Mesh blocks_of(const sim::Body& body) {
  Mesh mesh;
  for (const sim::Solid& solid : body.solids) {
    const auto first = static_cast<int>(mesh.vertices.size());
    const Box box(solid.centre - solid.half, solid.centre + solid.half);
    for (int i = 0; i < 8; ++i) mesh.vertices.push_back(box.corner(static_cast<Box::CornerType>(i)));
    for (const auto& [a, b, c, d] :
         {std::array{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}}) {
      mesh.triangles.push_back({first + a, first + b, first + c});
      mesh.triangles.push_back({first + a, first + c, first + d});
    }
  }
  return mesh;
}

void await(const std::function<void(const std::function<void()>&)>& start) {
  std::promise<void> done;
  start([&] { done.set_value(); });
  done.get_future().wait();
}

const sim::Body kOfficeChair = sim::chair("chair", {40, 70, 160});
const Point kChairSpot(3.3F, 1.9F, 0);

sim::Rig rig_at(double x, double y) {
  sim::Rig rig;
  rig.eye = {x, y, 1.4};
  return rig;
}

void register_chair(RunningEngine& engine) {
  engine->put_known_object({{"office chair", blocks_of(kOfficeChair)}, "digest"});
  await([&](const auto& then) { engine->when_fitted(then); });
}

std::optional<StoredShape> shape_of(RunningEngine& engine, const std::string& name) {
  const ObjectId id = engine.ask().object(name).id;
  await([&](const auto& then) { engine->when_shaped(id, then); });
  return find_shape(engine.ask().database(), id);
}

TEST(KnownInSweeps, DetectionGetsLabelAndPoseWhicheverCameFirst) {
  for (const bool model_first : {true, false}) {
    RunningEngine engine;
    if (model_first) register_chair(engine);
    engine.images(0, 0, {}, rig_at(1.5, 2));
    engine.images(1, 0,
                  {kOfficeChair.at(kChairSpot, 2.5F),
                   sim::box("crate", {0.45F, 0.45F, 0.85F}, {200, 40, 40}).at({2.4F, 0.6F, 0})},
                  rig_at(1.5, 2));
    if (!model_first) register_chair(engine);
    std::vector<DetectionRecord> found = engine.detections(1);
    ASSERT_EQ(found.size(), 2);
    EXPECT_EQ(found[0].detection.label, "");
    const StayId stay = found[1].detection.stay;
    const Queries queries = engine.ask();
    const Pose pose = find_fit(queries.database(), stay).value().local_from_model;
    EXPECT_LT((pose.translation() - kChairSpot.cast<double>()).norm(), 0.03);
    EXPECT_LT(Eigen::AngleAxisd(pose.linear() * Eigen::AngleAxisd(-2.5, Vec3::UnitZ())).angle(), 0.1);
    EXPECT_EQ(category_of(*queries.belief().find(queries.attribution(stay).object.value())).word, "office chair");
  }
}

TEST(Shapes, GrowAsTheThingIsSeenFromOtherSidesAndGoWhenThoseAreErased) {
  const auto area_of = [](const StoredShape& stored) {
    float area = 0;
    for (int i = 0; i < std::ssize(stored.shape.mesh.triangles); ++i) area += stored.shape.mesh.area_of(i).norm();
    return area;
  };
  const sim::Bodies things{sim::box("crate", {0.5F, 0.35F, 0.5F}, {200, 40, 40}).at({2.5F, 2, 0}, 0.2F)};
  RunningEngine engine;
  engine.images(0, 0, {}, rig_at(1.1, 1.2));
  engine.images(1, 0, things, rig_at(1.1, 1.2));
  engine.name("Crate", 1);
  const StoredShape front = shape_of(engine, "Crate").value();
  engine.images(2, 0, things, rig_at(3.6, 3.2));
  const StoredShape whole = shape_of(engine, "Crate").value();
  EXPECT_EQ(whole.views, front.views + 1);
  EXPECT_GT(area_of(whole), 1.25 * area_of(front));
  EXPECT_NEAR(whole.shape.mesh.bounds().sizes().z(), 0.5, 0.05);
  const SweepNumber last = engine.ask().sweep(RunningEngine::id_of(2)).number;
  engine->wait(engine->order(Job::kEraseSweep, last));
  EXPECT_EQ(shape_of(engine, "Crate").value().views, front.views);
}

}  // namespace

}  // namespace lastseen::test
