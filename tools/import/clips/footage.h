#pragma once

#include "core/clip.h"
#include "core/convention.h"
#include "tools/import/recording.h"

namespace lastseen {

struct FootageOptions {
  RecordingOptions recording;
  fs::path calibration;  ///< The file that `recording.camera` came from, if any.
  PoseConvention convention;
  std::optional<Vec3> up;
  double baseline = 0;                ///< 0 for the calibration's.
  fs::path times;                     ///< Of each image, or of each line of a video's KITTI poses.
  double recorded_fps = 0;            ///< For frames without times; 0 for the layout's usual rate.
  std::optional<double> first_frame;  ///< Its time on the clock of the poses, in seconds.
  fs::path rectangles;
  fs::path boxes;
};

/// All of a frame but its images.
struct Shot {
  std::size_t index = 0;   ///< Its place among the recording's frames.
  std::size_t number = 0;  ///< As files of poses and labels count it.
  double seconds = 0;
  std::optional<Pose> map_from_camera;
  std::vector<FoundBox> boxes;
  std::vector<Rectangle> rectangles;
};

/// The images of a frame, as files' bytes and without distortion.
struct Pictures {
  Camera camera;
  std::string image;
  std::string right;
  std::string depth;
  double depth_units_per_meter = 0;
  std::optional<Pose> map_from_camera;  ///< For layouts that keep it with the images.
  std::string skipped;                  ///< Why there are none, such as "without a right image".
  std::string example;                  ///< The error, for those that could not be read.
};

/// A recording that becomes one clip, or several if it is long.
struct Footage {
  fs::path path;
  std::vector<Shot> shots;
  /// By a shot's index. It may throw, and is quick only in rising order.
  std::function<Pictures(std::size_t)> read;
  double baseline = 0;
  bool outdoor = false;
  bool unposed = false;      ///< Only the first shot has a pose, which is made up.
  std::optional<Time> time;  ///< At which `seconds` is 0.
  std::uint64_t bytes = 0;   ///< Of its files, to tell it from another.
  Json metadata = Json::object();
  Tally skipped;
  std::vector<std::string> notes;

  /// Never throws for a bad file, but gives its cause.
  Pictures pictures_of(const Shot& shot) const;
};

bool is_video(const fs::path& file);
/// One of KITTI's layouts, or `left/` and `right/`.
bool is_image_sequence(const fs::path& folder);

/// A function for each sequence in a path of those kinds, which opens it or throws.
std::vector<std::function<Footage()>> find_footage(const fs::path& path, const FootageOptions& options);

/// Of an RGBD recording, all of whose frames have been kept.
Footage footage_of(Recording recording, const Pose& map_from_recording, const FootageOptions& options);

/// Keeps about `fps` shots a second.
void thin(Footage& footage, double fps);

/// Equal whenever the same footage is read in the same way, and quick to work out.
std::string fingerprint_of(const Footage& footage);

}  // namespace lastseen
