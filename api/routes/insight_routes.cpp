#include "api/render/resources.h"
#include "api/routes/handlers.h"
#include "formats/text/json_geometry.h"
#include "perception/shapes/reconstruction.h"
#include "tracker/queries/lookalikes.h"

namespace lastseen {

namespace {

Response get_habits(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  Json places = Json::array();
  for (const UsualPlace& place : queries.usual_places(queries.object(request.captured[0]))) {
    places.push_back({{"location", queries.locations().head_of(place.location).name},
                      {"position", position_json(queries, place.location, place.position)},
                      {"last_seen", format_time(place.last_seen)},
                      {"by_hour", place.by_hour}});
  }
  return json_response({{"places", places}, {"time_zone", engine.options().tracker.time_zone}});
}

Response get_lookalikes(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const Object& own = queries.object(request.captured[0]);
  const auto shape = queries.find_shape(own.id);
  std::vector<Json> items;
  for (const auto& [object, likeness] : lookalikes_of(queries.belief(), own)) {
    Json& item = items.emplace_back(object_json(queries, *object));
    item.update({{"likeness", rounded(likeness)}, {"shape_difference", nullptr}});
    const auto other = shape ? queries.find_shape(object->id) : std::nullopt;
    if (!other || std::min(shape->views, other->views) < 2) continue;  // One view may show another side.
    // Two shapes of one thing differ by the sensor's noise, and by a little of its size.
    const double difference = shape_difference(shape->shape, other->shape);
    if (!std::isfinite(difference)) continue;
    const double usual = 0.008 + 0.02 * shape->shape.mesh.bounds().sizes().norm();
    item.update({{"likeness", rounded(likeness / (1 + std::pow(difference / usual, 4)))},
                 {"shape_difference", rounded(difference)}});
  }
  std::ranges::stable_sort(items, std::greater(), [](const Json& item) { return item["likeness"].get<double>(); });
  return json_response({{"items", items}, {"next", nullptr}});
}

/// The part of a map that is asked about.
class Window {
 public:
  Window(const Queries& queries, const Request& request)
      : queries_(queries), map_(request.text("map").value_or("map")) {
    const auto side = [&](const char* name, double otherwise) {
      return request.number(name, -1e9, 1e9).value_or(otherwise);
    };
    box_ = {Vec2(side("min_x", -1e9), side("min_y", -1e9)), Vec2(side("max_x", 1e9), side("max_y", 1e9))};
  }

  bool shows(LocationId id, const Vec3& position) const {
    const Location& location = queries_.locations().at(id);
    return location.map() == map_ && box_.contains((location.map_from_local() * position).head<2>());
  }

  /// Working out where an object is costs far more than this.
  bool has_a_place_of(const Object& object) const {
    return std::ranges::any_of(object.likeliest().habits.places, [&](const Place& place) {
      return shows(queries_.belief().rooms()[place.room]->location, place.centre);
    });
  }

 private:
  const Queries& queries_;
  std::string map_;
  Eigen::AlignedBox2d box_;
};

Response get_positions(Engine& engine, const Request& request) {
  const Time at = time_asked(request);
  const Queries queries = engine.ask();
  const Window window(queries, request);
  const auto& objects = queries.belief().objects();
  auto entry = objects.upper_bound(numeric_cursor(request).value_or(0));
  Json items = Json::array();
  for (int left = page_limit(request); entry != objects.end() && left > 0; ++entry) {
    const Object& object = *entry->second.object;
    if (!is_real(object) || !window.has_a_place_of(object)) continue;
    --left;
    const Answer answer = queries.where_followed(object, at);
    const auto place =
        std::ranges::find_if(answer.hypotheses, [](const Hypothesis& each) { return each.basis != Basis::kRoom; });
    if (place == answer.hypotheses.end() || place->probability < 0.05 ||
        !window.shows(place->location, place->position))
      continue;
    const std::string_view color = object.likeliest().color.leader();
    items.push_back({{"id", object_id_text(object.id)},
                     {"title", queries.title_of(object)},
                     {"named", !object.name.empty()},
                     {"color", color.empty() ? Json() : Json(color)},
                     {"location", queries.locations().head_of(place->location).name},
                     {"position", position_json(queries, place->location, place->position)},
                     {"probability", rounded(place->probability)}});
  }
  return json_response(
      {{"items", items}, {"next", entry != objects.end() ? Json(std::to_string(std::prev(entry)->first)) : Json()}});
}

}  // namespace

void add_insight_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/habits",
                    .id = "getHabits",
                    .summary = "An object's usual places, and the hours of the week when it was seen at each.",
                    .reply = "Habits",
                    .handler = [&](Request& request) { return get_habits(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/look-alikes",
                    .id = "listLookalikes",
                    .summary = "The few objects that look most like it.",
                    .reply = "list:Lookalike",
                    .handler = [&](Request& request) { return get_lookalikes(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/positions",
       .id = "listPositions",
       .summary = "The likeliest spot of each object, for drawing a map. A page may have fewer items than its limit.",
       .parameters = paged(
           {kAt,
            {"map", "string", "By default `map`."},
            {"min_x", "number", "With the next three, only the objects that have a usual place in this rectangle."},
            {"min_y", "number", "See `min_x`."},
            {"max_x", "number", "See `min_x`."},
            {"max_y", "number", "See `min_x`."}}),
       .reply = "list:Position",
       .handler = [&](Request& request) { return get_positions(engine, request); }});
}

}  // namespace lastseen
