#pragma once

#include "core/sweep.h"
#include "tools/client/command_line.h"
#include "tools/client/display.h"

namespace lastseen {

/// An id that is the same whenever the same visit is sent, such as "kitchen-20240101T080000Z".
std::string sweep_id_for(const Visit& visit);

enum class UploadKind { kSweep, kClip };

/// A file that ends so is a clip, and the rest of its name is its id, percent-encoded.
constexpr std::string_view kClipEnding = ".clip.tar";

/// Uploads sweeps and clips one by one, and says what came of each.
class SweepSender {
 public:
  SweepSender(Context& context, int count, bool wait)
      : context_(context), bar_("uploading", count), count_(count), wait_(wait) {}

  /// Waits and tries again while the daemon's queue is full. Returns false if it was held, or failed.
  bool send(const std::string& id, const File& body, UploadKind kind = UploadKind::kSweep);
  /// Likewise, but it waits only for every hundredth, and at the finish. Late sweeps then cost the daemon one replay,
  /// and not one each.
  void send_in_turn(const std::string& id, const File& body);
  /// Counts a sweep that the daemon has already.
  void skip(const Json& sweep, bool undated);
  /// Prints a line for people.
  void remark(const std::string& text) const;
  /// Counts one that could not be sent, and makes the command fail in the end.
  void reject(const std::string& source, const std::exception& error);
  /// Prints the sweeps, with --json.
  void finish();

 private:
  void report_sent();
  bool report(Json sweep, const std::string& aside);

  Context& context_;
  ProgressBar bar_;
  int count_;
  int sent_ = 0;
  bool wait_;
  std::vector<std::string> unreported_;
  Json sweeps_ = Json::array();
};

}  // namespace lastseen
