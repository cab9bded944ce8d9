#include "api/routes/handlers.h"

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

const Parameter kAt{"at", "time", "The time asked about; by default `as_of`, or else now."};
const Parameter kAsOf{"as_of", "time", "Ignore later sweeps and all that they revealed."};
const Parameter kWith{"with", "array", "Only objects with all these attributes, each KEY or KEY=VALUE."};
const Parameter kWithout{"without", "array", "Only objects with none of these."};

std::vector<Parameter> paged(std::vector<Parameter> parameters) {
  parameters.push_back({"limit", "integer", "Items in a page: 1 to 1000, by default 100."});
  parameters.push_back({"cursor", "string", "The `next` of the page before."});
  return parameters;
}

Response json_response(const Json& body, int status) { return {.status = status, .body = dump_json(body) + "\n"}; }

const File& body_as_file(Request& request, const Engine& engine) {
  if (!request.body_file) {
    request.body_file = File::temporary(engine.scratch());
    request.body_file->append(request.body);
  }
  return *request.body_file;
}

Json body_json(const Request& request, const Engine& engine) {
  return parse_json(request.body, "the body", engine.options().limits);
}

Response once_reflected(Engine& engine, Ticket ticket, std::function<Response(bool reflected)> make) {
  return {.await = [&engine, ticket](std::function<void()> done) { engine.when_reflected(ticket, std::move(done)); },
          .then = [&engine, ticket, make = std::move(make)] { return make(engine.reflects(ticket)); }};
}

Time time_asked(const Request& request) { return request.time("at").value_or(request.time("as_of").value_or(now())); }

AttributeFilter filter_asked(const Request& request) { return {request.texts("with"), request.texts("without")}; }

int page_limit(const Request& request) { return static_cast<int>(request.integer("limit", 1, 1000).value_or(100)); }

void bad_cursor(const Request& request) {
  fail(Fault::kMalformed, "the parameter cursor must be the \"next\" of an earlier page, but is {}",
       quote(request.text("cursor").value_or("")));
}

std::string cursor_text(std::string_view text) {
  std::string encoded = percent_encode(text);
  std::ranges::replace(encoded, '%', '!');
  return encoded;
}

std::string text_in_cursor(const Request& request, std::string part) {
  std::ranges::replace(part, '!', '%');
  const auto text = percent_decode(part);
  if (!text || text->empty()) bad_cursor(request);
  return *text;
}

std::optional<std::int64_t> numeric_cursor(const Request& request) {
  const auto text = request.text("cursor");
  if (!text) return std::nullopt;
  const auto cursor = parse_integer(*text);
  if (!cursor) bad_cursor(request);
  return cursor;
}

}  // namespace lastseen
