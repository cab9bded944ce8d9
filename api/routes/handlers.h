#pragma once

#include "api/http/metrics.h"
#include "api/http/router.h"
#include "api/render/resources.h"
#include "core/error.h"
#include "engine/engine.h"

namespace lastseen {

// What the files of routes share.

void add_status_routes(std::vector<Route>& routes, Engine& engine, const Metrics& metrics);
void add_event_routes(std::vector<Route>& routes, Engine& engine);
void add_alert_routes(std::vector<Route>& routes, Engine& engine);
void add_token_routes(std::vector<Route>& routes, Engine& engine);
void add_admin_routes(std::vector<Route>& routes, Engine& engine);
void add_sweep_routes(std::vector<Route>& routes, Engine& engine);
void add_clip_routes(std::vector<Route>& routes, Engine& engine);
void add_upload_routes(std::vector<Route>& routes, Engine& engine);
void add_shape_routes(std::vector<Route>& routes, Engine& engine);
void add_location_routes(std::vector<Route>& routes, Engine& engine);
void add_floor_plan_routes(std::vector<Route>& routes, Engine& engine);
void add_object_routes(std::vector<Route>& routes, Engine& engine);
void add_correction_routes(std::vector<Route>& routes, Engine& engine);
void add_attribute_routes(std::vector<Route>& routes, Engine& engine);
void add_kind_routes(std::vector<Route>& routes, Engine& engine);
void add_search_routes(std::vector<Route>& routes, Engine& engine);
void add_insight_routes(std::vector<Route>& routes, Engine& engine);
void add_view_routes(std::vector<Route>& routes, Engine& engine);
void add_console_routes(std::vector<Route>& routes);
void add_advice_routes(std::vector<Route>& routes, Engine& engine);

extern const Parameter kAt;
extern const Parameter kAsOf;
extern const Parameter kWith;
extern const Parameter kWithout;
/// `parameters`, with `limit` and `cursor`.
std::vector<Parameter> paged(std::vector<Parameter> parameters);

Response json_response(const Json& body, int status = 200);
/// A small body is written to a temporary file first.
const File& body_as_file(Request& request, const Engine& engine);
Json body_json(const Request& request, const Engine& engine);

/// The reply that `make` gives once answers reflect a ticket. It is told whether they do, since waiting has a limit.
Response once_reflected(Engine& engine, Ticket ticket, std::function<Response(bool reflected)> make);

/// Runs `submit` for a route that exists, so that what it does not find is the fault of the request's body.
auto blaming_the_body(const auto& submit) try { return submit(); } catch (const Error& error) {
  throw Error(error.fault() == Fault::kNotFound ? Fault::kInvalid : error.fault(), error.what());
}

// For sweeps and clips alike.
std::vector<Parameter> sweep_list_parameters();
Response sweep_list(Engine& engine, const Request& request, bool only_clips,
                    Json (*to_json)(const Queries&, const SweepRecord&));
extern const Parameter kUploadKey;
/// Calls `take_in`. An upload that was sent in parts is first made the body, and is kept only if another try may help.
void store_upload(Request& request, const Engine& engine, const std::function<void()>& take_in);
void check_senders_clock(const Request& request, Manifest& manifest);

/// The time that a question is about.
Time time_asked(const Request& request);
AttributeFilter filter_asked(const Request& request);
int page_limit(const Request& request);
/// Throws for a cursor that no list gave out.
[[noreturn]] void bad_cursor(const Request& request);
/// A cursor holds the place in the order, and so outlasts the item that it was made from.
/// Text in it needs no escaping in a URL.
std::string cursor_text(std::string_view text);
std::string text_in_cursor(const Request& request, std::string part);
std::optional<std::int64_t> numeric_cursor(const Request& request);

/// One page of a list, from up to one item more than `page_limit`.
template <class Item>
Response page(const Request& request, const std::vector<Item>& items, const auto& to_json, const auto& cursor_after) {
  const auto count = std::min<std::size_t>(items.size(), page_limit(request));
  Json list = Json::array();
  for (std::size_t i = 0; i < count; ++i) list.push_back(to_json(items[i]));
  return json_response(
      {{"items", std::move(list)}, {"next", count < items.size() ? Json(cursor_after(items[count - 1])) : Json()}});
}

/// One page of a whole list that is sorted by its items' `name`.
template <class Item>
Response page_by_name(const Request& request, std::vector<Item> items, const auto& to_json) {
  std::erase_if(items, [after = request.text("cursor").value_or("")](const Item& item) { return item.name <= after; });
  return page(request, items, to_json, [](const Item& item) { return item.name; });
}

}  // namespace lastseen
