#pragma once

#include "formats/bytes/archive.h"
#include "formats/text/json.h"

namespace lastseen {

/// One frame with its images as files' bytes.
struct EncodedFrame {
  Camera camera;
  double depth_units_per_meter = 1000;
  std::optional<Pose> pose;  ///< Without one, it needs no images.
  std::string depth;
  std::string color;    ///< May be empty.
  std::string skipped;  ///< Why it has no pose, such as "whose pose is not finite".
  std::string example;  ///< The error, for one that could not be read.
};

/// Writes a sweep as an archive that the daemon takes, one frame at a time.
class SweepWriter {
 public:
  explicit SweepWriter(File& target) : tar_(target) {}

  void add(const EncodedFrame& frame);
  void finish(const Visit& visit, const Json& metadata = nullptr);

 private:
  TarWriter tar_;
  Json camera_;
  Json frames_ = Json::array();
};

}  // namespace lastseen
