#include "tools/client/send_sweep.h"

#include <unistd.h>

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

bool SweepSender::send(const std::string& id, const File& body, UploadKind kind) {
  report_sent();
  const std::string path = (kind == UploadKind::kClip ? "/v1/clips/" : "/v1/sweeps/") + percent_encode(id);
  if (kind == UploadKind::kClip && wait_ && isatty(STDOUT_FILENO) != 0)
    remark(id + ": waiting for the daemon; `lastseen clips show` tells how far it is");
  return report(context_.client().put_file(path, body, {{"wait", wait_ ? "true" : ""}}), "");
}

void SweepSender::send_in_turn(const std::string& id, const File& body) {
  constexpr std::size_t kAtOnce = 100;
  if (!wait_ || ++sent_ == count_ || unreported_.size() + 1 == kAtOnce) {
    const Json last =
        context_.client().put_file("/v1/sweeps/" + percent_encode(id), body, {{"wait", wait_ ? "true" : ""}});
    report_sent();
    report(last, "");
  } else {
    context_.client().put_file("/v1/sweeps/" + percent_encode(id), body);
    unreported_.push_back(id);
  }
}

void SweepSender::report_sent() {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(5);
  for (const std::string& id : std::exchange(unreported_, {})) {
    const std::string path = "/v1/sweeps/" + percent_encode(id);
    Json sweep = context_.client().get(path);
    while (sweep.at("state") == "queued" && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      sweep = context_.client().get(path);
    }
    report(std::move(sweep), "");
  }
}

void SweepSender::finish() {
  report_sent();
  context_.printed_json(sweeps_);
}

void SweepSender::skip(const Json& sweep, bool undated) {
  report(sweep, undated ? " (it was there already; with another --time it counts as another visit)"
                        : " (it was there already)");
}

void SweepSender::remark(const std::string& text) const {
  if (!context_.json) bar_.print(printable(text));
}

void SweepSender::reject(const std::string& source, const std::exception& error) {
  const bool named = std::string_view(error.what()).find(source) != std::string_view::npos;
  bar_.wipe();
  std::cerr << fmt::format("lastseen: {}{}\n", named ? "" : printable(source) + ": ", printable(error.what()));
  context_.exit_code = kFailed;
  bar_.advance();
}

bool SweepSender::report(Json sweep, const std::string& aside) {
  const bool is_clip = sweep.contains("track_count");
  if (is_clip) sweep.erase("frames");  // Those of a long recording would fill the memory.
  sweeps_.push_back(sweep);
  const bool believed = sweep.at("state") != "failed" && sweep["state"] != "held";
  const bool too_late =
      std::ranges::any_of(sweep.at("warnings"), [](const Json& warning) { return warning.at("code") == "too_late"; });
  if (!believed || (too_late && aside.empty())) context_.exit_code = kFailed;
  bar_.advance();
  std::string found;
  if (sweep["state"] == "done")
    found =
        ", " + (is_clip ? counted(sweep["track_count"], "track") : counted(sweep.at("detection_count"), "detection"));
  remark(fmt::format("{}: {}{}{}", shown(sweep.at("id")), shown(sweep["state"]), found, aside));
  for (const Json& warning : sweep.at("warnings"))
    remark("  " + shown(warning.at("code")) + ": " + shown(warning.at("detail")));
  if (sweep["state"] == "held")
    remark("  It changes nothing unless you run `lastseen sweeps accept`; `lastseen sweeps discard` sets it aside.");
  return believed;
}

}  // namespace lastseen
