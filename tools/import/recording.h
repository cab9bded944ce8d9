#pragma once

#include <functional>
#include <map>

#include "formats/uploads/sweep_writer.h"
#include "tools/import/cameras/lens.h"

namespace lastseen {

/// What a recording may not say about itself. Each overrides what it does say.
struct RecordingOptions {
  std::optional<Lens> camera;
  std::optional<std::vector<double>> distortion;
  double depth_units_per_meter = 0;  ///< 0 for the layout's own.
  std::optional<Lens> color_camera;
  std::optional<std::vector<double>> color_distortion;
  double color_focal = 0;  ///< Short for a colour camera that differs from the depth camera only in that.
  std::optional<Pose> depth_from_color;
  fs::path poses;
  std::string utc_offset;

  bool describes_optics() const {
    return camera || distortion || color_camera || color_distortion || color_focal > 0 || depth_from_color;
  }
};

/// How many frames or rows were left out, by reason.
using Tally = std::map<std::string, int>;

/// One visit in someone else's format.
struct Recording {
  fs::path path;
  /// Read when asked for, with poses in the recording's own frame.
  std::vector<std::function<EncodedFrame()>> frames;
  std::vector<Time> frame_times;  ///< Of all that the layout listed, if it has them.
  Json listing;                   ///< In place of frames: a list of detections, without the fields of its visit.
  std::string layout;
  bool is_footage = false;  ///< A video or a stereo sequence, which is left for `open_footage`.

  // What it says of itself, if anything.
  std::string location;
  std::string map;
  std::string robot;
  std::optional<Time> time;
  Json metadata = Json::object();
  bool upright = false;     ///< Its poses are on a map with z up.
  bool own_origin = false;  ///< Its frame of reference may begin wherever the camera did, as a phone's does.
  std::optional<Vec3> up;   ///< Roughly.

  Tally skipped;
  std::vector<std::string> notes;  ///< What was assumed.
  std::string fault;               ///< Why it cannot be read at all.
};

}  // namespace lastseen
