#pragma once

#include "tools/data/recording_arguments.h"
#include "tools/data/sweep_sink.h"

namespace lastseen {

/// The flags of `import` that only clips have.
struct ClipArguments {
  bool from_rgbd = false;
  std::string scene;
  std::string times;
  std::string rectangles;
  std::string boxes;
  std::string first_frame;
  double baseline = 0;
  double fps = 0;
  double recorded_fps = 0;
  int frames = Limits().frames;
  int mebibytes = static_cast<int>(Limits().body_bytes >> 20U);

  /// It must outlive the parse.
  void declare(const Command& command);
  /// Whether any but --clip was given.
  bool given() const;
};

/// Sends each recording as a clip, or as several that follow each other if it passes a limit.
void import_clips(std::vector<Recording> recordings, const RecordingArguments& arguments, const ClipArguments& clips,
                  SweepSink& sink);

}  // namespace lastseen
