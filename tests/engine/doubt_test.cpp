#include "tests/support/running_engine.h"

namespace lastseen::test {

TEST(Doubt, DoubtfulStayIsNoObjectAndRaisesNoEventWhileASureOneDoes) {
  RunningEngine site;
  const auto send = [&](double hours, const std::vector<double>& confidences, const std::vector<StayId>& ended) {
    const Json body{{"location", "hall"}, {"time", format_time(hour(hours))}, {"detections", Json::array()}};
    Upload upload = read_detection_upload(body.dump(), site.options.limits);
    upload.manifest.coverage = {.follows_stays = true, .ended = ended};
    for (const double confidence : confidences) {
      upload.manifest.detections.push_back(
          {.source = Source::kForward, .position = {10 * confidence, 1, 0.5}, .confidence = confidence});
    }
    site->wait(site->put_sweep(RunningEngine::id_of(hours), std::move(upload)));
  };
  send(0, {}, {});
  send(1, {0.35, 0.9}, {});
  const StayId doubtful = site.detections(1).at(0).detection.stay;
  const StayId sure = site.detections(1).at(1).detection.stay;
  site.restart();
  send(2, {}, {doubtful, sure});

  const Queries queries = site.ask();
  EXPECT_EQ(queries.attribution(doubtful).object, std::nullopt);
  EXPECT_EQ(queries.attribution(sure).object, sure);
  std::vector<std::pair<ObjectId, EventKind>> events;
  for (const Event& event : list_events(queries.database(), {}, 0, 10))
    events.emplace_back(event.object.value(), event.kind);
  EXPECT_THAT(events, ElementsAre(std::pair(sure, EventKind::kAppeared), std::pair(sure, EventKind::kMissing)));
}

TEST(Doubt, ThingsThatMoveWhileTheLightGoesOffOrOnAreNotFoundedAgain) {
  const sim::Body bottle = sim::bottle("bottle", {40, 160, 60});
  const std::vector<sim::Bodies> rounds{{},
                                        {kRedMug.at(on_table(4.1F, 1.4F)), bottle.at(on_table(4.2F, 2.4F))},
                                        {kRedMug.at(on_table(4.1F, 2.1F), 1), bottle.at(on_table(4.2F, 1.7F))}};
  for (const int dark : {1, 2}) {
    RunningEngine site;
    for (int round = 0; round < 3; ++round) {
      sim::SimulatedSweep sweep = take_sweep(0, rounds[round], table_rig(), round);
      for (sim::SimulatedFrame& frame : sweep.frames) {
        if (round == dark) frame.shot.color = {};
      }
      site.send(round, "kitchen", sweep);
    }
    const Queries queries = site.ask();
    EXPECT_EQ(queries.belief().real_objects(), 2U) << dark;
    ASSERT_THAT(site.detections(2), SizeIs(2));
    for (const DetectionRecord& record : site.detections(2)) {
      const Detection& moved = record.detection;
      const ObjectId id = queries.attribution(moved.stay).object.value_or(0);
      EXPECT_NE(id, moved.stay) << dark;
      EXPECT_NEAR(detections_of(queries.database(), id).at(0).detection.size.z(), moved.size.z(), 0.04) << dark;
    }
  }
}

}  // namespace lastseen::test
