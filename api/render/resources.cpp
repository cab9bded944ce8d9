#include "api/render/resources.h"

#include "engine/ingest/sweep_checks.h"
#include "engine/search/surroundings.h"
#include "formats/text/json_geometry.h"

namespace lastseen {

const std::vector<std::string> kSweepStates{"queued", "done", "failed", "held", "discarded"};
const std::vector<std::string> kEventKinds{"appeared",     "moved", "jumped",    "missing",     "retracted", "stuck",
                                           "new_baseline", "alert", "all_clear", "map_shifted", "no_overlap"};

namespace {

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }
/// The name that a location answers under.
const std::string& name_of_location(const Queries& queries, LocationId id) {
  return queries.locations().head_of(id).name;
}

Json time_or_null(const std::optional<Time>& time) { return time ? Json(format_time(*time)) : Json(); }

Json title_of(const Queries& queries, std::optional<ObjectId> id) {
  const Object* object = id ? queries.belief().find(queries.belief().survivor_of(*id)) : nullptr;
  return object != nullptr ? Json(queries.title_of(*object)) : Json();
}

Json name_of(const Queries& queries, std::optional<ObjectId> id) {
  const Object* object = id ? queries.belief().find(queries.belief().survivor_of(*id)) : nullptr;
  return object != nullptr ? text_or_null(queries.name_of(*object)) : Json();
}

Json last_seen_json(const Queries& queries, const std::optional<LastSeen>& seen) {
  if (!seen) return nullptr;
  const auto detection = queries.detection_at(*seen);
  const auto record = detection ? queries.find_detection(detection->sweep, detection->stay) : std::nullopt;
  return {{"time", format_time(seen->time)},
          {"moving", record && record->detection.source == Source::kMoving},
          {"location", name_of_location(queries, seen->location)},
          {"detection", detection ? Json(detection_id_text(*detection)) : Json()},
          {"probability", rounded(seen->probability)}};
}

/// The registered model that a stay fits, and its pose.
Json fit_json(const Queries& queries, StayId stay) {
  const auto fit = queries.find_fit(stay);
  const auto finding = fit ? queries.finding_of(stay) : std::nullopt;
  if (!finding) return {{"model", nullptr}, {"pose", nullptr}};
  return {{"model", fit->model},
          {"pose", write_pose(queries.locations().at(finding->location).map_from_local() * fit->local_from_model)}};
}

Json quality_json(const SweepQuality& quality) {
  return {{"frames_used", quality.frames_used},
          {"frames_left_out", quality.frames_left_out},
          {"offset_m", rounded(quality.offset_m)},
          {"offset_degrees", rounded(quality.offset_degrees)},
          {"residual_m", rounded(quality.residual_m)},
          {"depth_scale", rounded(quality.depth_scale)},
          {"noise_m", rounded(quality.noise_m)},
          {"covered_m2", rounded(quality.covered_m2)},
          {"overlap", quality.overlap ? Json(rounded(*quality.overlap)) : Json()},
          {"smallest_m", rounded(quality.smallest_m)}};
}

Json surroundings_json(const Queries& queries, const Object& object) {
  const Surroundings around = surroundings_of(queries, object);
  const std::string words = in_words(queries, around);
  const auto id = [](const Object* landmark) {
    return landmark != nullptr ? Json(object_id_text(landmark->id)) : Json();
  };
  if (words.empty()) return nullptr;
  return {{"words", words}, {"on", id(around.on)}, {"under", id(around.under)}, {"next_to", id(around.next_to)}};
}

Json carrying_json(const Track& track, const Answer& answer) {
  if (!track.picked_up || answer.carried < 0.001) return nullptr;
  return {{"by", text_or_null(track.carrier)},
          {"since", format_time(*track.picked_up)},
          {"probability", rounded(answer.carried)}};
}

}  // namespace

Json picture_path(const std::optional<DetectionId>& detection) {
  return detection ? Json("/v1/detections/" + detection_id_text(*detection) + "/picture") : Json();
}

Json position_json(const Queries& queries, LocationId location, const Vec3& point) {
  return write_vector(queries.locations().at(location).map_from_local() * point);
}

Json sweep_summary_json(const Queries& queries, const SweepRecord& sweep) {
  constexpr std::array kImages{"all", "depth", "pruned"};
  Json warnings = Json::array();
  for (const auto* list : {&sweep.warnings, &sweep.findings}) {
    for (const Warning& warning : *list) warnings.push_back({{"code", warning.code}, {"detail", warning.detail}});
  }
  const Location& location = queries.locations().head_of(sweep.location);
  return {{"id", sweep.id},
          {"location", location.name},
          {"map", location.map()},
          {"time", format_time(sweep.time)},
          {"robot", text_or_null(sweep.robot)},
          {"state", kSweepStates[static_cast<int>(sweep.state())]},
          {"frame_count", sweep.frame_count},
          {"clip", is_clip(sweep) ? Json(sweep.id.substr(kClipPrefix.size())) : Json()},
          {"images", sweep.frame_count == 0 ? Json() : Json(kImages[static_cast<int>(sweep.images)])},
          {"accepted", sweep.overrules_checks() || sweep.ruling == Ruling::kConfirmed},
          {"detection_count", queries.count_detections(sweep.number)},
          {"quality", sweep.quality ? quality_json(*sweep.quality) : Json()},
          {"metadata", sweep.metadata.empty() ? Json::object() : Json::parse(sweep.metadata)},
          {"warnings", warnings}};
}

Json sweep_json(const Queries& queries, const SweepRecord& sweep) {
  Json json = sweep_summary_json(queries, sweep);
  Json& detections = json["detections"] = Json::array();
  for (const DetectionRecord& record : queries.detections_in(sweep.number))
    detections.push_back(detection_json(queries, record));
  return json;
}

Json detection_json(const Queries& queries, const DetectionRecord& record) {
  Detection detection = record.detection;
  move_by(queries.locations().at(record.location).map_from_local(), detection);
  const Guess category = category_of(detection);
  if (detection.label.empty() && !category.empty() && category.front().weight >= kLikelyCategory)
    detection.label = category.front().word;
  const Attribution attribution = queries.attribution(detection.stay);
  Json json{{"id", detection_id_text({record.sweep, detection.stay})},
            {"source", to_string(detection.source)},
            // Format 1 kept no figure, and its stays count as certain.
            {"confidence", is_single(detection.source) ? Json() : Json(rounded(detection.confidence.value_or(1)))},
            {"position", write_vector(detection.position)},
            {"size", write_vector(detection.size)},
            {"label", text_or_null(detection.label)},
            {"tag", text_or_null(detection.marker)},
            {"object", attribution.object ? Json(object_id_text(*attribution.object)) : Json()},
            {"name", name_of(queries, attribution.object)},
            {"title", title_of(queries, attribution.object)},
            {"picture",
             queries.has_picture(detection.stay) ? picture_path(DetectionId{record.sweep, detection.stay}) : Json()},
            {"probability", rounded(attribution.probability)}};
  json.update(fit_json(queries, detection.stay));
  return json;
}

Json move_json(const Queries& queries, const MapMove& move) {
  return {{"from", move.old_map},
          {"to", move.new_map},
          {"since", move.since ? Json(format_time(*move.since)) : Json()},
          {"location", move.location ? Json(queries.locations().at(*move.location).name) : Json()},
          {"transform", write_pose(move.new_from_old)}};
}

Json map_alert_json(const Queries& queries, const MapAlert& alert) {
  return {{"code", kEventKinds[static_cast<int>(alert.kind)]},
          {"location", name_of_location(queries, alert.location)},
          {"sweep", alert.first.id},
          {"since", format_time(alert.first.time)},
          {"detail", alert.detail},
          {"command", alert.command},
          {"move", alert.move ? move_json(queries, *alert.move) : Json()}};
}

Json location_json(const Queries& queries, const Location& location) {
  const std::vector<LocationId> family = queries.locations().family_of(location.id);
  Polygon outline = moved(location.map_from_local(), location.outline);
  for (const LocationId id : location.outline.empty() ? family : std::vector<LocationId>()) {
    const auto room = queries.belief().room_of(id);
    if (room)
      std::ranges::copy(moved(queries.locations().at(id).map_from_local(), queries.belief().rooms()[*room]->outline),
                        std::back_inserter(outline));
    outline = convex_hull(outline);
  }
  const auto latest = queries.list_sweeps(
      {.location = location.id, .with_merged = family.size() > 1, .state = SweepState::kDone}, std::nullopt, 1);
  const auto newest = queries.neighbour_with_images({.location = location.id, .time = Time::max()}, false);
  const int held_in_a_row = newest && newest->stage == Stage::kHeld ? newest->held_in_a_row : 0;
  Json alerts = Json::array();
  for (const LocationId id : family) {
    if (const auto alert = queries.map_alert_of(id)) alerts.push_back(map_alert_json(queries, *alert));
  }
  return {{"name", location.name},
          {"former_names", queries.locations().former_names_of(location.id)},
          {"map", location.map()},
          {"polygon", outline.size() < 3 ? Json() : write_polygon(outline)},
          {"keep_color", location.keeps_color},
          {"polygon_given", !location.outline.empty()},
          {"polygon_undoable", location.has_former_outline},
          {"held_in_a_row", held_in_a_row},
          {"stuck", held_in_a_row >= kStuckAfter},
          {"map_alerts", alerts},
          {"last_sweep",
           latest.empty() ? Json() : Json{{"id", latest.front().id}, {"time", format_time(latest.front().time)}}}};
}

Json extent_json(const std::optional<Extent>& extent) {
  if (!extent) return nullptr;
  return {{"position", write_vector(extent->box.position)},
          {"size", write_vector(extent->box.size)},
          {"yaw", extent->oriented ? Json(rounded(extent->box.yaw)) : Json()}};
}

Json identity_json(const Queries& queries, const Object& object) {
  std::string marker;
  for (const Object* part : queries.belief().with_merged(object.id)) marker = marker.empty() ? part->marker : marker;
  const Vote category = queries.label_of(object);
  return {{"id", object_id_text(object.id)},
          {"name", text_or_null(queries.name_of(object))},
          {"title", queries.title_of(object)},
          {"tag", text_or_null(marker)},
          {"attributes", queries.attributes_of(object)},
          {"identity", rounded(identity_of(queries.belief(), object))},
          {"label", text_or_null(category.word)},
          {"label_confidence", category.word.empty() ? Json() : Json(rounded(category.weight))},
          {"color", text_or_null(std::string(object.likeliest().color.leader()))},
          {"picture", picture_path(queries.pictured(object))}};
}

Json hypothesis_json(const Queries& queries, const Hypothesis& hypothesis) {
  const Location& location = queries.locations().at(hypothesis.location);
  const Vec3& variance = hypothesis.variance;
  return {
      {"location", name_of_location(queries, location.id)},
      {"map", location.map()},
      {"probability", rounded(hypothesis.probability)},
      {"position", position_json(queries, location.id, hypothesis.position)},
      {"covariance",
       {write_vector({variance.x(), 0, 0}), write_vector({0, variance.y(), 0}), write_vector({0, 0, variance.z()})}},
      {"basis", to_string(hypothesis.basis)},
      {"last_checked", time_or_null(hypothesis.last_checked)},
      {"viewpoint", hypothesis.viewpoint ? write_pose(location.map_from_local() * *hypothesis.viewpoint) : Json()}};
}

Json object_json(const Queries& queries, const Object& object) {
  const Track& track = object.likeliest();
  Detection box{.position = track.position, .size = track.size};
  move_by(queries.locations().at(queries.belief().rooms()[track.room()]->location).map_from_local(), box);
  Json json = identity_json(queries, object);
  json.update({{"existence", rounded(object.reality())},
               {"position", write_vector(box.position)},
               {"size", write_vector(box.size)},
               {"surroundings", surroundings_json(queries, object)},
               {"last_seen", last_seen_json(queries, last_seen(queries.belief(), object))}});
  return json;
}

Json missed_json(const Object& object, const Answer& answer, Time at) {
  const Track& track = object.likeliest();
  if (!answer.last_seen || !track.is_in(answer.last_seen->stay)) return nullptr;
  std::optional<Time> latest;
  const auto note = [&](bool in_vain, Time time) {
    if (in_vain && time <= at && time > latest) latest = time;
  };
  for (const Look& look : track.misses) note(look.miss < 0.5F, look.time);
  for (const Search& search : track.searches) note(search.covers(track.room(), track.position), search.time);
  return time_or_null(latest);
}

Json answer_json(const Queries& queries, const Object& object, const Answer& answer, Time at) {
  Json hypotheses = Json::array();
  for (const Hypothesis& hypothesis : answer.hypotheses) hypotheses.push_back(hypothesis_json(queries, hypothesis));
  Json locations = Json::object();
  for (const auto& [location, probability] : answer.locations)
    locations[name_of_location(queries, location)] = rounded(probability);
  Json json = identity_json(queries, object);
  json.update({{"at", format_time(at)},
               {"existence", rounded(object.reality())},
               {"hypotheses", hypotheses},
               {"locations", locations},
               {"gone", rounded(answer.gone)},
               {"last_seen", last_seen_json(queries, answer.last_seen)}});
  const bool of_latest_place = answer.last_seen && object.likeliest().is_in(answer.last_seen->stay);
  json["surroundings"] = of_latest_place ? surroundings_json(queries, object) : Json();
  json["box"] = extent_json(of_latest_place ? extent_of(queries, object) : std::nullopt);
  json["missed"] = missed_json(object, answer, at);
  json["carried"] = carrying_json(object.likeliest(), answer);
  json["identity"] = rounded(answer.identity);
  json.update(fit_json(queries, answer.last_seen ? answer.last_seen->stay : 0));
  return json;
}

Json spell_json(const Queries& queries, const Spell& spell) {
  const DetectionRecord& record = spell.last.record;
  const DetectionId detection{record.sweep, record.detection.stay};
  const bool pictured = queries.has_picture(record.detection.stay);
  return {{"location", name_of_location(queries, spell.last.location)},
          {"position",
           spell.last.located ? position_json(queries, spell.last.location, record.detection.position) : Json()},
          {"first_seen", format_time(spell.first_seen)},
          {"last_seen", format_time(record.time)},
          {"sightings", spell.sightings},
          {"probability", rounded(spell.last.probability * spell.last.identity)},
          {"detection", !record.is_stated() ? Json(detection_id_text(detection)) : Json()},
          {"first_detection", spell.first.sweep != 0 ? Json(detection_id_text(spell.first)) : Json()},
          {"picture", pictured ? picture_path(detection) : Json()}};
}

Json event_json(const Queries& queries, const Event& event) {
  return {{"id", event.id},
          {"type", kEventKinds[static_cast<int>(event.kind)]},
          {"time", format_time(event.time)},
          {"rule", text_or_null(event.rule)},
          {"object", event.object ? Json(object_id_text(*event.object)) : Json()},
          {"sweep", event.sweep ? Json(queries.get_sweep(*event.sweep).id) : Json()},
          {"name", name_of(queries, event.object)},
          {"title", title_of(queries, event.object)},
          {"location", name_of_location(queries, event.location)},
          {"from", event.origin ? Json(name_of_location(queries, *event.origin)) : Json()},
          {"position",
           !event.sweep && event.rule.empty() ? position_json(queries, event.location, event.position) : Json()},
          {"probability", rounded(event.probability)}};
}

}  // namespace lastseen
