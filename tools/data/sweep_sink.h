#pragma once

#include <functional>
#include <set>

#include "change_detection/checks/downsampled_frame.h"
#include "tools/client/send_sweep.h"

namespace lastseen {

/// Where made sweeps and clips go: to the daemon, or with `folder` into files that `lastseen upload` takes.
class SweepSink {
 public:
  SweepSink(Context& context, std::string folder, int count);

  bool is_daemon() const { return folder_.empty(); }
  /// Returns false if the daemon held it, or could not process it.
  bool put(const std::string& id, const std::function<void(File&)>& write, UploadKind kind = UploadKind::kSweep);
  /// See `SweepSender::send_in_turn`.
  void put_in_turn(const std::string& id, const std::function<void(File&)>& write);
  /// Nothing if the daemon has no such thing, or if there is no daemon.
  std::optional<Json> ask(const std::string& path, const Parameters& parameters = {});
  /// Prints a line for people, once.
  void note(const std::string& text);

  /// How the location's other imports were stood upright.
  std::optional<Pose> level_of(const std::string& location);
  void keep_level(const std::string& location, const Pose& level) { levels_[location] = level; }
  /// A few of the location's last sweep of images, if it has one.
  DownsampledFrames frames_of(const std::string& location);
  void keep_frames(const std::string& location, DownsampledFrames frames) { frames_ = {location, std::move(frames)}; }

  SweepSender& sender() { return sender_; }
  void finish();

 private:
  Context& context_;
  std::string folder_;
  ScratchFolder scratch_;
  SweepSender sender_;
  Json files_ = Json::array();
  std::map<std::string, Pose> levels_;
  std::pair<std::string, DownsampledFrames> frames_;
  std::set<std::string> said_;
};

bool is_set_aside(const Json& upload);

/// An id that is the same whenever `content` is.
std::string content_id(const std::string& location, const fs::path& path, const std::string& content);

}  // namespace lastseen
