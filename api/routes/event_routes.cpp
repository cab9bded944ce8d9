#include "api/render/resources.h"
#include "api/routes/handlers.h"

namespace lastseen {

namespace {

std::vector<Parameter> event_parameters(const char* about_after) {
  return {{"after", "integer", about_after},
          {"since", "time", "Only events at this time or later."},
          {"object", "string", "Only those about this object."},
          {"location", "string", "Only those in this location, or jumps from it."},
          {"type", "string", "Only those of this type."}};
}

EventFilter event_filter(const Queries& queries, const Request& request) {
  EventFilter filter{.since = request.time("since")};
  if (const auto object = request.text("object")) filter.object = queries.object(*object).id;
  if (const auto location = request.text("location")) filter.location = queries.location(*location).id;
  if (const auto kind = request.choice("type", kEventKinds)) filter.kind = static_cast<EventKind>(*kind);
  return filter;
}

std::optional<std::int64_t> events_after(const Request& request) {
  return request.integer("after", 0, std::numeric_limits<std::int64_t>::max());
}

Response get_events(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const std::int64_t after = numeric_cursor(request).value_or(events_after(request).value_or(0));
  return page(
      request, queries.list_events(event_filter(queries, request), after, page_limit(request) + 1),
      [&](const Event& event) { return event_json(queries, event); },
      [](const Event& event) { return std::to_string(event.id); });
}

/// Server-sent events. A comment now and then keeps proxies from closing it, and shows when the client has gone.
class EventStream {
 public:
  EventStream(Engine& engine, const EventFilter& filter, std::int64_t after)
      : engine_(&engine), filter_(filter), after_(after) {}

  std::string operator()() {
    constexpr int kAtOnce = 200;
    std::string text;
    if (const Queries queries = engine_->ask(); queries.last_event_id() > after_) {
      const std::vector<Event> events = queries.list_events(filter_, after_, kAtOnce);
      for (const Event& event : events)
        text += fmt::format("id: {}\ndata: {}\n\n", event.id, dump_json(event_json(queries, event)));
      after_ = events.size() < kAtOnce ? queries.last_event_id() : events.back().id;
    }
    const auto moment = std::chrono::steady_clock::now();
    // An id without data moves the point that a client resumes from.
    if (text.empty() && moment >= next_sign_of_life_) text = fmt::format(": waiting\nid: {}\n\n", after_);
    if (!text.empty()) next_sign_of_life_ = moment + std::chrono::seconds(10);
    return text;
  }

 private:
  Engine* engine_;
  EventFilter filter_;
  std::int64_t after_;
  std::chrono::steady_clock::time_point next_sign_of_life_;
};

Response stream_events(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const std::string resumed = request.header("last-event-id");
  if (!resumed.empty() && !parse_integer(resumed))
    fail(Fault::kMalformed, "the header Last-Event-ID must be an event's id, but is {}", quote(resumed));
  const std::int64_t last = queries.last_event_id();
  const std::int64_t after =
      parse_integer(resumed).value_or(events_after(request).value_or(request.time("since") ? 0 : last));
  return {.content_type = "text/event-stream",
          .headers = {{"Cache-Control", "no-store"}, {"X-Accel-Buffering", "no"}},
          .stream = EventStream(engine, event_filter(queries, request), std::min(after, last))};
}

}  // namespace

void add_event_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back(
      {.method = "GET",
       .path = "/v1/events",
       .id = "listEvents",
       .summary = "What happened to objects and locations, in the order in which it became known.",
       .parameters = paged(event_parameters("Only events with a greater id; poll with the last that you have.")),
       .reply = "list:Event",
       .handler = [&](Request& request) { return get_events(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/events/stream",
                    .id = "streamEvents",
                    .summary = "The same as server-sent events, from now on or from Last-Event-ID.",
                    .parameters = event_parameters("Begin after the event with this id."),
                    .reply = "text/event-stream",
                    .handler = [&](Request& request) { return stream_events(engine, request); }});
}

}  // namespace lastseen
