#pragma once

#include <optional>
#include <string>

#include "core/file.h"
#include "formats/uploads/manifest.h"

namespace lastseen {

/// The body of a sweep, checked as far as it can be without decoding images.
struct Upload {
  Manifest manifest;
  /// The images end to end, where the frames' offsets say. A temporary file, and absent for a list of detections.
  std::optional<File> pack;
  /// Equal for equal content, however it was packed and spaced.
  std::string digest;
};

Upload read_detection_upload(std::string_view body, const Limits& limits);

/// Reads an archive or a list of detections, known by its bytes. The pack is made in `scratch`.
Upload read_upload(const File& body, const fs::path& scratch, const Limits& limits);

/// Likewise, for `clip.json` alone or in an archive.
Upload read_clip_upload(const File& body, const fs::path& scratch, const Limits& limits);

}  // namespace lastseen
