#pragma once

#include "change_detection/checks/downsampled_frame.h"
#include "core/convention.h"
#include "core/image_convention.h"
#include "tools/client/command_line.h"
#include "tools/import/clips/footage.h"

namespace lastseen {

/// What `import` and `check` share: which recordings to read, and how.
class RecordingArguments {
 public:
  /// It must outlive the parse.
  void declare(const Command& command);
  /// Only the flags that say how frames and poses are read.
  void declare_reading(const Command& command);

  /// Ready to convert, with `location`, `map` and `robot` filled in where they are given. One that cannot be opened has
  /// a `fault`. For clips, they keep all their frames.
  std::vector<Recording> open(const std::vector<std::string>& files, bool as_clips = false) const;
  PoseConvention convention() const;
  bool names_trajectory() const { return !poses_.empty(); }
  /// What these flags say of videos and stereo sequences.
  FootageOptions footage_options() const;

  /// The transform that stands a recording upright. `earlier` is that of the location's other imports.
  /// Throws if it has to be found and cannot, with the likely mistake.
  Pose level(const Recording& recording, const std::optional<Pose>& earlier, std::vector<std::string>& notes) const;
  /// The same, but one with an origin of its own is laid onto the frames that are `known` of its location, if any are.
  Pose place(const Recording& recording, const std::optional<Pose>& earlier, const DownsampledFrames& known,
             std::vector<std::string>& notes) const;

  /// For a held sweep: its advice is about the poses as the flags left them. Empty if none was given.
  std::string caution() const;

  std::vector<std::string> paths;
  std::string location;
  std::string map;
  std::string robot;
  std::string up;
  std::string time;
  std::string every = "1m";

 private:
  static constexpr int kUsualFrames = 160;

  RecordingOptions options() const;

  std::string camera_;
  std::string distortion_;
  std::string color_camera_;
  std::string color_distortion_;
  std::string color_pose_;
  std::string poses_;
  std::string quaternion_;
  std::string axes_;
  std::string utc_offset_;
  double depth_units_ = 0;
  double color_focal_ = 0;
  double pose_units_ = 1;
  bool inverted_ = false;
  bool same_origin_ = false;
  ImageConvention images_;
  int max_frames_ = kUsualFrames;
};

/// A recording that would be held before it is even levelled.
class Unsound : public std::runtime_error {
 public:
  explicit Unsound(const Warning& warning) : std::runtime_error(warning.code + ": " + warning.detail) {}
};

}  // namespace lastseen
