#include "api/console/files.h"
#include "api/routes/handlers.h"
#include "formats/bytes/digest.h"

namespace lastseen {

namespace {

/// Only the console's own files run, they reach only this daemon, and no text can be taken for HTML.
constexpr const char* kPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; base-uri "
    "'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

Response console_file(const Request& request, const std::string& name) {
  static const std::map<std::string, std::string> kTypes{{".html", "text/html; charset=utf-8"},
                                                         {".css", "text/css; charset=utf-8"},
                                                         {".js", "text/javascript; charset=utf-8"},
                                                         {".svg", "image/svg+xml"}};
  const auto file = console_files().find(name);
  if (file == console_files().end()) fail(Fault::kNotFound, "the console has no file {}", quote(name));
  const std::string tag = fmt::format("\"{:x}\"", checksum_of(file->second));
  const bool known = request.header("if-none-match") == tag;
  return {known ? 304 : 200,
          kTypes.at(fs::path(name).extension()),
          known ? "" : std::string(file->second),
          {{"Content-Security-Policy", kPolicy},
           {"Referrer-Policy", "no-referrer"},
           {"Cache-Control", "no-cache"},
           {"ETag", tag}}};
}

}  // namespace

void add_console_routes(std::vector<Route>& routes) {
  const auto add = [&](const char* path, const std::function<std::string(const Request&)>& name) {
    routes.push_back({.method = "GET", .path = path, .id = "console", .rights = 0, .handler = [name](Request& request) {
                        return console_file(request, name(request));
                      }});
  };
  add("/", [](const Request& /*request*/) { return "index.html"; });
  add("/console/{file}", [](const Request& request) { return request.captured[0]; });
  add("/console/{folder}/{file}",
      [](const Request& request) { return request.captured[0] + "/" + request.captured[1]; });
}

}  // namespace lastseen
