#include "tools/data/sweep_sink.h"

#include <iostream>

#include "core/text.h"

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

bool SweepSink::put(const std::string& id, const std::function<void(File&)>& write) {
  File archive = File::temporary(is_daemon() ? scratch_.path() : fs::path(folder_));
  write(archive);
  if (is_daemon()) return sender_.send(id, archive);
  const fs::path path =
      fs::path(folder_) / (percent_encode(id).substr(0, 240) + (archive.read(0, 1) == "{" ? ".json" : ".tar"));
  archive.keep_as(path);
  files_.push_back(path.string());
  if (!context_.json) std::cout << "Wrote " << printable(path.string()) << '\n';
  return true;
}

void SweepSink::finish() {
  if (is_daemon()) {
    sender_.finish();
  } else {
    context_.printed_json(files_);
  }
}

}  // namespace lastseen
