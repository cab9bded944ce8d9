#include "tools/client/send_sweep.h"

#include <iostream>
#include <thread>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

std::string sweep_id_for(const Visit& visit) {
  std::string time = format_time(visit.time);
  std::erase_if(time, [](char c) { return c == '-' || c == ':'; });
  std::string place = visit.location + (visit.robot.empty() ? "" : "-" + visit.robot);
  while (place.size() > 160 || !is_utf8(place)) place.pop_back();
  return place + "-" + time;
}

void SweepSender::send(const std::string& id, const File& body) {
  constexpr int kAttempts = 60;
  for (int attempt = 1;; ++attempt) {
    try {
      report(context_.client().put_file("/v1/sweeps/" + percent_encode(id), body, {{"wait", wait_ ? "true" : ""}}), "");
      return;
    } catch (const Error& error) {
      if (error.fault() != Fault::kBusy || attempt == kAttempts) throw;
      std::this_thread::sleep_for(std::chrono::seconds(5));
    }
  }
}

void SweepSender::skip(const Json& sweep) {
  report(sweep, " (it was there already; with --time it counts as another visit)");
}

void SweepSender::reject(const std::string& source, const std::exception& error) {
  std::cerr << fmt::format("lastseen: {}: {}\n", printable(source), printable(error.what()));
  context_.exit_code = kFailed;
  bar_.advance();
}

void SweepSender::report(const Json& sweep, const std::string& remark) {
  sweeps_.push_back(sweep);
  if (sweep.at("state") == "failed") context_.exit_code = kFailed;
  bar_.advance();
  if (context_.json) return;
  const std::string found = sweep["state"] == "done" ? ", " + counted(sweep.at("detection_count"), "detection") : "";
  bar_.print(fmt::format("{}: {}{}{}", shown(sweep.at("id")), shown(sweep["state"]), found, remark));
  for (const Json& warning : sweep.at("warnings"))
    bar_.print("  " + shown(warning.at("code")) + ": " + shown(warning.at("detail")));
}

}  // namespace lastseen
