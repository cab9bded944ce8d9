#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "api/http/server.h"
#include "api/routes.h"
#include "api/watcher.h"
#include "core/error.h"
#include "core/text.h"
#include "daemon/logging.h"
#include "daemon/settings.h"
#include "engine/engine.h"

namespace lastseen {
namespace {

constexpr int kFailed = 1;
constexpr int kMisused = 2;

/// Notes a fatal signal against the work in hand, and lets it take its course.
void note_crash(int fatal) {
  CrashGuard::note_crash();
  std::signal(fatal, SIG_DFL);
  std::raise(fatal);
}

void serve(const Settings& settings) {
  if (settings.data.empty()) fail(Fault::kInvalid, "say where to keep the data, with --data FOLDER");
  start_logging(settings);
  umask(S_IRWXG | S_IRWXO);
  // A closed pipe and a file that may not grow become errors of the write itself.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int fatal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL}) std::signal(fatal, note_crash);

  Server server(settings.server, settings.engine.limits);
  Engine engine(settings.data, settings.engine);
  const Access access(engine, server.on_loopback());
  Metrics metrics;
  const std::vector<Route> routes = make_routes(engine, metrics);
  const Watcher watcher(engine);
  std::cout << "listening on " << server.url() << '\n' << std::flush;
  spdlog::info("lastseen {} is serving {}, with {} changes pending", LASTSEEN_VERSION, quote(settings.data),
               engine.progress().pending);
  server.run(routes, access, metrics, engine.scratch(), [&] { engine.suspect_disk(); });
}

int run(int argc, char** argv) {
  CLI::App app("Remembers where things are, from the sweeps of patrolling robots.", "lastseend");
  std::string data;
  std::string listen;
  std::string config;
  std::vector<std::string> assignments;
  bool print_settings = false;
  app.add_option("--data", data, "The data folder; made if it is missing")->type_name("FOLDER");
  app.add_option("--listen", listen, "Where to serve; by default " + ServerOptions().listen)->type_name("ADDRESS:PORT");
  app.add_option("--config", config, "A TOML file of settings")->type_name("FILE");
  app.add_option("--set", assignments, "One setting; it overrides the file")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  app.add_flag("--print-settings", print_settings, "Print all settings as TOML, and exit");
  app.set_version_flag("--version", "lastseend " LASTSEEN_VERSION);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kMisused;
  }

  Settings settings;
  OptionTable table = settings.table();
  if (app.count("--config") > 0) apply_toml(table, read_text_file(config, 1U << 20U), config);
  for (const std::string& assignment : assignments) apply_assignment(table, assignment);
  settings.engine.changes.masked_parts();  // Throws now, and not at each sweep, for a mask that is not well formed.
  if (!data.empty()) settings.data = data;
  if (!listen.empty()) settings.server.listen = listen;
  if (print_settings) {
    std::cout << settings_as_toml(table);
  } else {
    if (settings.engine.models.folder.empty()) settings.engine.models.folder = default_models_folder();
    serve(settings);
  }
  return 0;
}

}  // namespace
}  // namespace lastseen

int main(int argc, char** argv) {
  using lastseen::Fault;
  try {
    return lastseen::run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "lastseend: " << error.what() << '\n';
    const auto* known = dynamic_cast<const lastseen::Error*>(&error);
    const bool misused = known != nullptr && (known->fault() == Fault::kInvalid || known->fault() == Fault::kMalformed);
    return misused ? lastseen::kMisused : lastseen::kFailed;
  }
}
