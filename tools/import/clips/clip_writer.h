#pragma once

#include "formats/bytes/archive.h"
#include "tools/import/clips/footage.h"

namespace lastseen {

/// A frame of clip.json, without its images.
Json write_shot(const Shot& shot);

/// Writes a clip as an archive that the daemon takes, one frame at a time.
class ClipWriter {
 public:
  ClipWriter(File& target, const Footage& footage, const Limits& limits);

  /// Whether the pictures are of the camera that the clip has.
  bool matches(const Pictures& pictures) const;
  /// Returns false, and adds nothing, if the clip would then pass a limit.
  bool add(Shot shot, const Pictures& pictures);
  int frames() const { return static_cast<int>(frames_.size()); }
  /// The `seconds` of its first shot, which the clip counts from.
  double start() const { return start_; }
  void finish(const Visit& visit, const Json& metadata);

 private:
  Json camera_of(const Pictures& pictures) const;

  TarWriter tar_;
  Limits limits_;
  double baseline_;
  bool outdoor_;
  double start_ = 0;
  Json camera_;
  Json frames_ = Json::array();
  std::int64_t json_bytes_;
  std::int64_t image_bytes_ = 0;
};

}  // namespace lastseen
