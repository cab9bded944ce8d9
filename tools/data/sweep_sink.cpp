#include "tools/data/sweep_sink.h"

#include <iostream>

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/import/sweeps/examination.h"

namespace lastseen {

SweepSink::SweepSink(Context& context, std::string folder, int count)
    : context_(context), folder_(std::move(folder)), sender_(context, is_daemon() ? count : 0, true) {
  // Before any long work, so that a wrong address or path shows at once.
  if (is_daemon()) {
    context.client().get("/v1/status");
  } else {
    fs::create_directories(folder_);
  }
}

bool SweepSink::put(const std::string& id, const std::function<void(File&)>& write, UploadKind kind) {
  File archive = File::temporary(is_daemon() ? scratch_.path() : fs::path(folder_));
  write(archive);
  if (is_daemon()) return sender_.send(id, archive, kind);
  const std::string_view ending = kind == UploadKind::kClip   ? kClipEnding
                                  : archive.read(0, 1) == "{" ? ".json"
                                                              : ".tar";
  // What tells ids apart is at their ends.
  constexpr std::size_t kLongestName = 240;
  std::string name = id;
  while (percent_encode(name).size() > kLongestName || !is_utf8(name)) name.erase(0, 1);
  const fs::path path = fs::path(folder_) / percent_encode(name).append(ending);
  archive.keep_as(path);
  files_.push_back(path.string());
  if (!context_.json) std::cout << "Wrote " << printable(path.string()) << '\n';
  return true;
}

void SweepSink::put_in_turn(const std::string& id, const std::function<void(File&)>& write) {
  if (!is_daemon()) return void(put(id, write));
  File body = File::temporary(scratch_.path());
  write(body);
  sender_.send_in_turn(id, body);
}

std::optional<Json> SweepSink::ask(const std::string& path, const Parameters& parameters) {
  try {
    return is_daemon() ? std::optional(context_.client().get(path, parameters)) : std::nullopt;
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound) throw;
    return std::nullopt;
  }
}

void SweepSink::note(const std::string& text) {
  if (said_.insert(text).second) sender_.remark(text);
}

std::optional<Pose> SweepSink::level_of(const std::string& location) {
  if (levels_.contains(location)) return levels_.at(location);
  for (const char* list : {"/v1/sweeps", "/v1/clips"}) {
    const Json earlier = ask(list, {{"location", location}}).value_or(Json::object());
    for (const Json& upload : earlier.value("items", Json::array())) {
      if (!is_set_aside(upload) && upload.at("metadata").contains("map_from_recording"))
        return read_pose(Field(upload["metadata"], "an earlier import")["map_from_recording"]);
    }
  }
  return std::nullopt;
}

DownsampledFrames SweepSink::frames_of(const std::string& location) {
  if (frames_.first == location && !frames_.second.empty()) return frames_.second;
  const Json earlier = ask("/v1/sweeps", {{"location", location}, {"state", "done"}}).value_or(Json::object());
  for (const Json& sweep : earlier.value("items", Json::array())) {
    if (sweep.at("frame_count") == 0) continue;
    File archive = File::temporary(scratch_.path());
    try {
      context_.client().download("/v1/sweeps/" + percent_encode(sweep.at("id").get<std::string>()) + "/archive",
                                 archive);
    } catch (const Error& error) {
      fail(error.fault(), "it cannot be laid onto the last sweep of {}: {}. If it need not be, give --same-origin",
           quote(location), error.what());
    }
    return examine(archive, {}).frames;
  }
  return {};
}

void SweepSink::finish() {
  if (is_daemon()) {
    sender_.finish();
  } else {
    context_.printed_json(files_);
  }
}

bool is_set_aside(const Json& upload) { return upload.at("state") != "done" && upload["state"] != "queued"; }

std::string content_id(const std::string& location, const fs::path& path, const std::string& content) {
  std::string name = location + "-" + fs::weakly_canonical(path).stem().string();
  while (name.size() > 160 || !is_utf8(name)) name.pop_back();
  return fmt::format("{}-{:06x}", name, Random(content).bits() >> 40U);
}

}  // namespace lastseen
