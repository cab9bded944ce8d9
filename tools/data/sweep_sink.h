#pragma once

#include <functional>

#include "tools/client/send_sweep.h"

namespace lastseen {

/// Where made sweeps go: to the daemon, or with `folder` into files that `lastseen upload` takes.
class SweepSink {
 public:
  SweepSink(Context& context, std::string folder, int count);

  bool is_daemon() const { return folder_.empty(); }
  /// Returns false if the daemon held it, or could not process it.
  bool put(const std::string& id, const std::function<void(File&)>& write);
  SweepSender& sender() { return sender_; }
  void finish();

 private:
  Context& context_;
  std::string folder_;
  ScratchFolder scratch_;
  SweepSender sender_;
  Json files_ = Json::array();
};

}  // namespace lastseen
