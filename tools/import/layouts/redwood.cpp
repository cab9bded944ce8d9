#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

struct RedwoodPoses {
  std::map<std::size_t, std::optional<Pose>> poses;  ///< By frame.
  std::optional<Lens> lens;
};

/// Each entry is three integers, of which the second counts the frames, and four rows.
RedwoodPoses read_redwood_log(const fs::path& path, std::size_t images) {
  const std::vector<TextRow> rows = read_rows(path);
  RedwoodPoses trajectory;
  for (std::size_t i = 0; i < rows.size(); i += 5) {
    rows[i].expect(3, "the integers that begin an entry");
    if (i + 5 > rows.size()) fail(Fault::kInvalid, "{}: this entry is cut off", rows[i].where);
    const std::vector<TextRow> matrix(&rows[i + 1], &rows[i + 4] + 1);
    for (const TextRow& row : matrix) row.expect(4, "a row of a pose");
    const double frame = rows.size() == 5 * images ? static_cast<double>(i) / 5 : rows[i].number(1);
    if (frame >= 0 && frame < 1e9)
      trajectory.poses[static_cast<std::size_t>(frame)] = pose_from(numbers_in(matrix), matrix.front().where);
  }
  return trajectory;
}

RedwoodPoses read_open3d_trajectory(const fs::path& path) {
  const std::string name = printable(path.string());
  const Json document = parse_json(read_text_file(path, Limits().json_bytes), name);
  RedwoodPoses trajectory;
  for (const Field& item : Field(document, name)["parameters"].items()) {
    std::vector<double> numbers = item["extrinsic"].numbers(16, 1e8);
    Eigen::Map<Eigen::Matrix4d>(numbers.data()).transposeInPlace();  // Open3D writes columns.
    const auto camera_from_world = pose_from(numbers, item["extrinsic"].where());
    trajectory.poses.emplace(trajectory.poses.size(), camera_from_world.value_or(Pose::Identity()).inverse());
    if (!trajectory.lens) trajectory.lens = lens_from_open3d(item["intrinsic"]);
  }
  return trajectory;
}

}  // namespace

bool is_redwood_trajectory(const fs::path& file) {
  return has_ending(file, {".json", ".log"}) || read_rows(file).front().words.size() == 3;
}

Recording open_redwood(const fs::path& folder, const RecordingOptions& options) {
  Recording recording{.path = folder, .layout = "Redwood"};
  const std::vector<fs::path> depths = files_ending(folder / "depth", {".png"});
  const fs::path& poses = options.poses;
  const RedwoodPoses trajectory = lowered(poses.extension().string()) == ".json"
                                      ? read_open3d_trajectory(poses)
                                      : read_redwood_log(poses, depths.size());
  if (!trajectory.poses.empty() && trajectory.poses.rbegin()->first >= depths.size()) {
    fail(Fault::kInvalid,
         "{} has poses for {} frames, but there are {} depth images, and they are paired by their order",
         printable(poses.string()), trajectory.poses.rbegin()->first + 1, depths.size());
  }
  auto lens = options.camera ? options.camera : trajectory.lens;
  if (!options.camera) {
    const auto beside = find_lens({folder / "camera_intrinsic.json", folder / "intrinsic.json",
                                   folder / "camera_primesense.json", folder / "camera.json"});
    if (!lens) lens = beside;
    if (lens && beside && beside->depth_units_per_meter > 0)
      lens->depth_units_per_meter = beside->depth_units_per_meter;
  }
  const Optics optics =
      Optics{lens ? *lens : assumed_lens({525, 525, 319.5, 239.5}, "a PrimeSense camera", recording, options)}
          .overridden_by(options);

  std::vector<fs::path> colors;
  for (const char* name : {"image", "color", "rgb"}) {
    if (colors.empty()) colors = files_ending(folder / name, {".jpg", ".jpeg", ".png"});
  }
  std::map<fs::path, fs::path> by_stem;
  for (const fs::path& color : colors) by_stem[color.stem()] = color;
  for (std::size_t i = 0; i < depths.size(); ++i) {
    if (!trajectory.poses.contains(i)) {
      recording.skipped["without a pose"] += 1;
      continue;
    }
    recording.frames.emplace_back(
        [depth = depths[i], color = colors.size() == depths.size() ? colors[i] : by_stem[depths[i].stem()],
         pose = trajectory.poses.at(i), optics] { return read_image_frame(depth, color, pose, optics); });
  }
  return recording;
}

}  // namespace lastseen
