#include "engine/locations/map_alerts.h"

#include "engine/common/rebinding.h"
#include "engine/locations/map_shift.h"
#include "storage/log/statements.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {
namespace {

Polygon floor_at(double x, double length = 5) { return {{x, 0}, {x + length, 0}, {x + length, 4}, {x, 4}}; }

/// A sweep of the floor from `x` on, whose poses are on a map that has moved.
SweepRecord aligned_after(const TurnAndShift& move, double x = 0) {
  const Vec3 camera(x + 2.5, 2, 1.5);
  SweepRecord sweep{.coverage = {.seen = floor_at(x)}};
  sweep.quality = {.aligned_from_given = move.new_from_old().inverse(),
                   .offset_m = (move.new_from_old() * camera - camera).norm(),
                   .offset_degrees = std::abs(move.turn_degrees),
                   .overlap = 0.9};
  return sweep;
}

SweepRecord overlapping(std::optional<double> overlap, Polygon seen) {
  SweepRecord sweep{.coverage = {.seen = std::move(seen)}};
  sweep.quality = {.overlap = overlap};
  return sweep;
}

/// How many sweeps have a lasting offset, if they are so far off along x, newest first.
int sweeps_offset(const std::vector<double>& shifts) {
  std::vector<SweepRecord> sweeps;
  for (const double shift : shifts) sweeps.push_back(aligned_after({0, {shift, 0, 0}}));
  return lasting_offset(sweeps).value_or(LastingOffset()).sweeps;
}

}  // namespace

TEST(MapShift, TakesThreeSweepsInARowWithTheSameClearOffset) {
  EXPECT_EQ(sweeps_offset({0.3, 0.28, 0.33, 0}), 3);
  EXPECT_EQ(sweeps_offset({0.3, 0.3, 0.3, 0.3, 0, 0.3}), 4);
  EXPECT_EQ(sweeps_offset({}), 0);
  EXPECT_EQ(sweeps_offset({0.3, 0.3}), 0);
  EXPECT_EQ(sweeps_offset({0.3, -0.3, 0.3}), 0);
  EXPECT_EQ(sweeps_offset({0.1, 0.1, 0.1, 0.1}), 0);
  EXPECT_EQ(sweeps_offset({0, 0.3, 0.3, 0.3}), 0);
}

TEST(MapShift, OffsetNearTheLimitDoesNotComeAndGo) {
  EXPECT_EQ(sweeps_offset({0.16, 0.14, 0.16, 0.16}), 0);
  EXPECT_EQ(sweeps_offset({0.14, 0.16, 0.16, 0.16}), 4);
}

TEST(MapShift, TiltOrSweepsWithoutAQualityAreNoShift) {
  SweepRecord tilted = aligned_after({});
  tilted.quality = {.aligned_from_given = Pose(Eigen::AngleAxisd(0.07, Vec3::UnitY())), .offset_degrees = 4};
  tilted.coverage.seen = floor_at(-2.5);
  EXPECT_FALSE(lasting_offset(std::vector(3, tilted)));
  EXPECT_FALSE(lasting_offset(std::vector<SweepRecord>(3)));
}

TEST(MapShift, CureIsRightFarFromTheOriginAndOnAMapThatHasMovedBefore) {
  const Vec3 there(2002.5, 2, 0);
  TurnAndShift error{4.04};
  error.shift = there + Vec3(0.1, -0.2, 0) - error.new_from_old() * there;
  const SweepRecord sweep = aligned_after(error, 2000);
  const auto offset = lasting_offset(std::vector(3, sweep));
  ASSERT_TRUE(offset);
  const Pose local_from_map = TurnAndShift{90, {30, -7, 0}}.new_from_old();
  const TurnAndShift cure = cure_for(offset.value_or(LastingOffset()), local_from_map);
  EXPECT_EQ(cure.turn_degrees, 4);
  const Vec3 given = local_from_map.inverse() * error.new_from_old() * there;
  EXPECT_LT((local_from_map * cure.new_from_old().inverse() * given - there).norm(), 0.01);
}

TEST(MapShift, OnlyWhatWasKnownBeforeTheDisjointSweepRejoins) {
  const std::vector<Polygon> known{floor_at(0)};
  EXPECT_FALSE(is_disjoint(overlapping(std::nullopt, floor_at(0))));
  EXPECT_FALSE(rejoins(overlapping(0.9, floor_at(20)), floor_at(20), known));
  EXPECT_TRUE(rejoins(overlapping(0.9, floor_at(0)), floor_at(20), known));
  EXPECT_TRUE(rejoins(overlapping(0.1, floor_at(2, 100)), floor_at(20), known));
  // A new map may put a room partly where it was on the old one.
  EXPECT_FALSE(rejoins(overlapping(0.9, floor_at(2.1)), floor_at(2), known));
  EXPECT_FALSE(rejoins(overlapping(0, floor_at(0)), floor_at(20), known));
}

/// Stores sweeps with the qualities that change detection would have found.
class MapAlertTest : public testing::Test {
 protected:
  MapAlertTest() { store(overlapping(std::nullopt, floor_at(0))); }

  void store(SweepRecord sweep, int count = 1) {
    engine.edit([&](Database& database) {
      const auto known = find_location(database, name);
      sweep.location = known ? known->id : add_location(database, name, "map").id;
      for (int i = 0; i < count; ++i, ++hours) {
        sweep.id = RunningEngine::id_of(hours);
        sweep.map = "map";
        sweep.time = hour(hours);
        sweep.stage = Stage::kObserved;
        sweep.ordinal = hours;
        sweep.number = add_sweep(database, sweep, {});
        update_sweep(database, sweep);
        watch_map(database, LocationTable(database).at(sweep.location), sweep);
      }
    });
  }
  std::vector<MapAlert> alerts() {
    const Queries queries = engine.ask();
    return map_alerts(queries.database(), queries.locations());
  }
  std::size_t events_of(EventKind kind) { return list_events(engine.ask().database(), {.kind = kind}, 0, 100).size(); }
  /// Later sweeps elsewhere seal all of the location's.
  void seal() {
    engine.list(hours += 1000, "office", {});
    ++hours;
  }

  RunningEngine engine;
  std::string name = "Ann's room";
  int hours = 0;
  const SweepRecord shifted = aligned_after({2, {0.3, -0.1, 0}});
};

TEST_F(MapAlertTest, ShiftLastsWithOneEventUntilASweepFits) {
  store(shifted, 2);
  EXPECT_THAT(alerts(), IsEmpty());
  store(shifted);
  EXPECT_EQ(alerts().at(0).command,
            "lastseen maps move map --since=2024-01-01T09:00:00Z --turn=2.0 --shift=0.30,-0.10,0.00");
  store(shifted, 120);
  engine.restart();
  EXPECT_THAT(alerts(), SizeIs(1));
  EXPECT_EQ(events_of(EventKind::kMapShifted), 1);
  store(aligned_after({}));
  EXPECT_THAT(alerts(), IsEmpty());
  store(shifted, 3);
  EXPECT_EQ(events_of(EventKind::kMapShifted), 2);
}

TEST_F(MapAlertTest, OfferedMoveEndsAShiftEvenInSealedSweeps) {
  store(shifted, 3);
  seal();
  const MapAlert alert = alerts().at(0);
  EXPECT_THAT(alert.command, testing::EndsWith(R"( --location='Ann'\''s room')"));
  engine->wait(engine->move_map(alert.move.value_or(MapMove()), name));
  EXPECT_THAT(alerts(), IsEmpty());
  store(shifted, 3);
  EXPECT_THAT(alerts(), SizeIs(1));
}

TEST_F(MapAlertTest, NoOverlapLastsHoweverLongUntilASweepRejoins) {
  store(overlapping(0.01, floor_at(20)));
  store(overlapping(0.95, floor_at(20)), 120);
  const MapAlert alert = alerts().at(0);
  EXPECT_EQ(alert.first.id, "at 1");
  EXPECT_EQ(alert.command, "lastseen maps move map --since=2024-01-01T09:00:00Z --turn=DEGREES --shift=X,Y,0");
  EXPECT_EQ(events_of(EventKind::kNoOverlap), 1);
  store(overlapping(0.9, floor_at(1)));
  store(overlapping(0.9, floor_at(20)));
  EXPECT_THAT(alerts(), IsEmpty());
}

TEST_F(MapAlertTest, NoOverlapEndsWhenEachNewPartIsAcceptedOrAMoveIsRecorded) {
  for (const double x : {20, 40, 60}) store(overlapping(0, floor_at(x)));
  store(overlapping(0.9, floor_at(60)));
  seal();
  for (int again = 0; again < 2; ++again) engine.accept(1);
  EXPECT_EQ(alerts().at(0).first.id, "at 2");
  EXPECT_THAT(error_of([&] { engine.accept(4); }), HasSubstr("nothing to accept"));
  engine->wait(engine->move_map({"map", "map", hour(2), {}, Pose(Eigen::Translation3d(40, 0, 0))}, {}));
  EXPECT_THAT(alerts(), IsEmpty());
}

/// Sweeps of images, from a robot whose map moves after the first.
class MovedMapTest : public testing::Test {
 protected:
  MovedMapTest() { send({}, {}); }

  SweepRecord send(const sim::Bodies& things, const TurnAndShift& move) {
    sim::SimulatedSweep sweep =
        take_sweep(0, things, {.camera = table_rig().camera, .pans = 10, .tilts_degrees = {28}}, ++hours);
    for (sim::SimulatedFrame& frame : sweep.frames) frame.reported = move.new_from_old() * frame.reported;
    engine.send(hours, "kitchen", sweep);
    return engine.ask().sweep(RunningEngine::id_of(hours));
  }
  std::vector<MapAlert> alerts() {
    const Queries queries = engine.ask();
    return map_alerts(queries.database(), queries.locations());
  }

  RunningEngine engine;
  int hours = 0;
};

TEST_F(MovedMapTest, ShiftIsMeasuredAndTheOfferedMoveCuresIt) {
  const TurnAndShift move{4, {0.3, -0.3, 0}};
  for (int i = 0; i < 3; ++i) EXPECT_EQ(send({}, move).stage, Stage::kObserved);
  const MapAlert alert = alerts().at(0);
  EXPECT_EQ(alert.kind, EventKind::kMapShifted);
  engine->wait(engine->move_map(alert.move.value_or(MapMove()), {}));
  const SweepRecord next = send({kRedMug.at(sim::table_spots()[1])}, move);
  EXPECT_LT(next.quality.value_or(SweepQuality{.offset_m = 1}).offset_m, 0.05);
  EXPECT_THAT(engine.detections(hours), SizeIs(1));
  EXPECT_THAT(alerts(), IsEmpty());
}

TEST_F(MovedMapTest, MapThatWasMadeAnewUnderItsOldNameRaisesAnAlert) {
  const TurnAndShift move{90, {25, 12, 0}};
  for (int i = 0; i < 2; ++i) send({}, move);
  const MapAlert alert = alerts().at(0);
  EXPECT_EQ(std::pair(alert.kind, alert.first.id), std::pair(EventKind::kNoOverlap, std::string("at 2")));
}

TEST(Binding, BoxesOfStatementsMoveWithASweepThatIsAlignedAnew) {
  RunningEngine engine;
  engine.images(0, 0, {});
  engine.images(1, 0, {kRedMug.at(sim::table_spots()[1])});
  const std::int64_t id = engine.name("mug", 1);
  SweepRecord sweep = engine.ask().sweep("at 1");
  engine.edit([&](Database& database) {
    const auto box = [&] { return find_statement(database, id).value_or(Statement()).position; };
    sweep.quality = {.aligned_from_given = Pose(Eigen::Translation3d(0.1, 0, 0))};
    follow_alignment(database, sweep);
    const Vec3 before = box();
    sweep.quality = {.aligned_from_given = Pose(Eigen::Translation3d(0.4, 0, 0))};
    follow_alignment(database, sweep);
    EXPECT_LT((box() - before - Vec3(0.3, 0, 0)).norm(), 1e-9);
  });
}

}  // namespace lastseen::test
