#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "formats/text/csv.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"
#include "tools/import/video/ffmpeg.h"

namespace lastseen {
namespace {

struct OdometryRow {
  double seconds = 0;  ///< Since the phone was started.
  std::size_t frame = 0;
  Pose pose;                               ///< Of the optical axes, in a world with y up.
  std::optional<Eigen::Vector4d> pinhole;  ///< Newer versions give each frame's, since focusing changes it.
};

std::vector<OdometryRow> read_odometry(const fs::path& file) {
  const std::string name = printable(file.string());
  const auto column_in = [](const CsvRow& heading, std::string_view column) -> std::size_t {
    return std::ranges::find(heading.cells, column, lowered) - heading.cells.begin();
  };
  const CsvTable table = read_csv_table(read_text_file(file, 256U << 20U), name, [&](const CsvRow& row) {
    return std::ranges::all_of(std::array{"timestamp", "frame", "x", "y", "z", "qx", "qy", "qz", "qw"},
                               [&](const char* column) { return column_in(row, column) < row.cells.size(); });
  });
  if (table.rows.empty())
    fail(Fault::kInvalid, "{} lacks Stray Scanner's heading: timestamp, frame, x, y, z, qx, qy, qz, qw", name);
  const CsvRow& heading = table.rows.front();
  std::vector<OdometryRow> rows;
  for (const CsvRow& row : table.rows) {
    if (row.cells == heading.cells) continue;
    table.check_width(row, column_in(heading, "qw"), name);
    const TextRow cells{fmt::format("{}, line {}", name, row.line), row.cells};
    const auto number = [&](const char* column) {
      const std::size_t index = column_in(heading, column);
      const double value = index < row.cells.size() ? cells.number(index) : NAN;
      if (!(std::abs(value) < 1e10)) fail(Fault::kInvalid, "{} needs a number for {}", cells.where, column);
      return value;
    };
    if (number("frame") < 0) fail(Fault::kInvalid, "{}: frames count from 0", cells.where);
    rows.push_back({number("timestamp"), static_cast<std::size_t>(number("frame")),
                    pose_from({number("x"), number("y"), number("z")},
                              {number("qw"), number("qx"), number("qy"), number("qz")}, cells.where)});
    if (column_in(heading, "cy") < heading.cells.size())
      rows.back().pinhole = {number("fx"), number("fy"), number("cx"), number("cy")};
  }
  std::ranges::stable_sort(rows, {}, &OdometryRow::frame);
  return rows;
}

/// A video is decoded once, when a frame is first asked for, since an import goes through the frames several times.
class Stills {
 public:
  Stills(fs::path video, std::size_t step) : video_(std::move(video)), step_(step) {}

  /// Empty if the video lacks it.
  fs::path of(std::size_t frame) {
    constexpr int kWidth = 768;
    if (!folder_ && fs::exists(video_)) extract_frames(video_, step_, kWidth, folder_.emplace().path());
    const fs::path still = folder_ ? folder_->path() / fmt::format("{}.jpg", frame / step_) : "";
    return fs::exists(still) ? still : "";
  }

 private:
  fs::path video_;
  std::size_t step_;
  std::optional<ScratchFolder> folder_;
};

/// Where the LiDAR has no return, the phone fills in a guess and gives it a confidence of 0.
void drop_guesses(EncodedFrame& frame, const fs::path& confidences) {
  if (!fs::exists(confidences)) return;
  const std::string bytes = read_file(confidences);
  const std::string name = printable(confidences.string());
  checked_header(bytes, name, Limits().image_pixels);
  const GreyImage confidence = decode_grey(bytes, name);
  DepthImage depth = decode_depth(frame.depth, frame.depth_units_per_meter, name);
  if (confidence.width != depth.width || confidence.height != depth.height)
    fail(Fault::kInvalid, "{} is not of the size of its depth image", name);
  for (int i = 0; i < depth.size(); ++i) depth[i] = confidence[i] > 0 ? depth[i] : 0;
  frame.depth = encode_depth(depth);
  frame.depth_units_per_meter = 1000;
}

}  // namespace

Recording open_stray_scanner(const fs::path& folder, const RecordingOptions& options) {
  constexpr std::size_t kEnoughFrames = 1000;
  Recording recording{.path = folder, .layout = "Stray Scanner", .own_origin = true, .up = Vec3::UnitY()};
  const std::vector<OdometryRow> rows = read_odometry(options.poses.empty() ? folder / "odometry.csv" : options.poses);
  const fs::path video = folder / "rgb.mp4";
  const VideoIndex size = fs::exists(video) ? size_of_video(video) : VideoIndex{1920, 1440};
  RecordingOptions others = options;
  others.camera.reset();
  Lens lens = options.camera ? *options.camera : read_lens(folder / "camera_matrix.csv");
  if (lens.size.isZero()) lens.size = {size.width, size.height};
  lens.resizable = true;

  const std::size_t step = std::max<std::size_t>(1, rows.size() / kEnoughFrames);
  const auto stills = std::make_shared<Stills>(video, step);
  for (const OdometryRow& row : rows) {
    if (row.frame % step != 0) {
      recording.skipped["of a long scan, evenly"] += 1;
      continue;
    }
    if (row.pinhole && !options.camera) lens.pinhole = *row.pinhole;
    recording.frame_times.push_back(add_hours(Time(), (row.seconds - rows.front().seconds) / 3600));
    recording.frames.emplace_back([folder, row, stills, optics = Optics{lens}.overridden_by(others)] {
      const std::string name = fmt::format("{:06}.png", row.frame);
      EncodedFrame frame = read_image_frame(folder / "depth" / name, stills->of(row.frame), row.pose, optics);
      drop_guesses(frame, folder / "confidence" / name);
      return frame;
    });
  }
  return recording;
}

}  // namespace lastseen
