#include "engine/views/sweep_scene.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/pack_reader.h"
#include "engine/common/worker.h"
#include "formats/bytes/digest.h"
#include "formats/uploads/sweep_writer.h"
#include "storage/derived/memories.h"
#include "storage/derived/specimens.h"

namespace lastseen {
namespace {

void require_images(const SweepRecord& sweep) {
  if (sweep.frame_count == 0)
    fail(Fault::kNotFound, "sweep {} has no images, since its detections were supplied", quote(sweep.id));
  if (sweep.images == Images::kPruned)
    fail(Fault::kGone, "the images of sweep {} have been pruned (see the settings under retention)", quote(sweep.id));
}

}  // namespace

PlacedSpecimen placed_specimen(const Records& records, StayId stay) {
  const auto specimen = find_specimen(records.database(), stay);
  if (!specimen) return {};
  const Vec3 origin = records.finding_of(stay).value_or(DetectionRecord()).detection.position;
  PlacedSpecimen placed{{}, specimen->colors};
  for (const Point& point : specimen->points) placed.points.emplace_back(origin + point.cast<double>());
  return placed;
}

SweepScene::SweepScene(const Queries& queries, SweepRecord record)
    : sweep(std::move(record)),
      frames(frames_of(queries.database(), sweep.number)),
      store_(&queries.store()),
      stop_(queries.stop()) {
  require_images(sweep);
  Database& database = queries.database();
  const Location& location = queries.locations().at(sweep.location);
  map_from_local = location.map_from_local();
  for (Frame& frame : frames)
    frame.map_from_camera = location.require_local_from(sweep.map, sweep.time) * frame.map_from_camera;
  origin = frames.front().map_from_camera.translation();
  if (sweep.ordinal) {
    origin = latest_memory(database, sweep.location).origin;
    for (const KeyFrame& key : aligned_frames(database, sweep.location, *sweep.ordinal)) {
      std::ranges::find(frames, key.frame.number, &Frame::number)->map_from_camera =
          Eigen::Translation3d(origin) * key.local_from_camera.cast<double>();
    }
  }
  for (const DetectionRecord& each : reported_detections(database, sweep.number))
    add(queries, detection_id_text({sweep.number, each.detection.stay}), each.detection);
}

SweepScene::Found& SweepScene::add(const Queries& queries, std::string id, const Detection& detection) {
  std::vector<Point> points;
  for (const Vec3& point : placed_specimen(queries, detection.stay).points)
    points.emplace_back((point - origin).cast<float>());
  return found.emplace_back(Found{std::move(id), detection, std::move(points)});
}

void SweepScene::show_changes_of(const Queries& queries, const SweepRecord& changed) {
  if (changed.location != sweep.location || changed.position() < sweep.position())
    fail(Fault::kInvalid, "sweep {} is not {} or a later one of its location", quote(changed.id), quote(sweep.id));
  found.clear();
  int number = 0;
  for (const SweepChange& change : changes_of(queries, changed)) {
    const auto& record = changed.number == sweep.number ? change.now : change.before;
    ++number;
    if (record && change.kind != SweepChange::kThere)
      add(queries, std::to_string(number), record->detection).change = change.kind;
  }
}

DepthImage SweepScene::depth(const Frame& frame) const {
  give_up_if(stop_);
  return PackReader(*store_, sweep).reader().depth(sweep.number, frame);
}

ColorImage SweepScene::color(const Frame& frame, int min_width) const {
  return frame.color.name.empty() ? ColorImage()
                                  : PackReader(*store_, sweep).reader().color(sweep.number, frame, min_width);
}

std::string SweepScene::fingerprint() const {
  std::string text = fmt::format("{} {}", sweep.number, static_cast<int>(sweep.images));
  const auto append = [&](const auto& numbers) {
    text.append(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof *numbers.data());
  };
  append(map_from_local.matrix());
  for (const Frame& frame : frames) append(frame.map_from_camera.matrix());
  for (const Found& each : found) {
    text += fmt::format("{} {} {}", each.id, to_string(each.detection.source), each.points.size());
    append(each.detection.position);
  }
  return sha256_of(text);
}

File sweep_archive(const Queries& queries, const SweepRecord& sweep) {
  require_images(sweep);
  const File pack = queries.store().open_pack(sweep.number);
  File archive = File::temporary(queries.store().scratch());
  SweepWriter writer(archive);
  for (const Frame& frame : frames_of(queries.database(), sweep.number)) {
    give_up_if(queries.stop());
    writer.add({frame.camera, frame.depth_units_per_meter, frame.map_from_camera, checked_image(pack, frame.depth),
                checked_image(pack, frame.color)});
  }
  writer.finish({queries.locations().at(sweep.location).name, sweep.map, sweep.robot, sweep.time},
                sweep.metadata.empty() ? Json() : Json::parse(sweep.metadata));
  return archive;
}

}  // namespace lastseen
