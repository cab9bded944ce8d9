#include "tools/data/recording_arguments.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/opening.h"
#include "tools/import/sweeps/conversion.h"
#include "tools/import/sweeps/examination.h"
#include "tools/import/sweeps/leveling.h"
#include "tools/import/text/text_files.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

Vec3 up_argument(const std::string& text) {
  const std::string_view axis = std::string_view(text).substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  if (axis == "x" || axis == "y" || axis == "z") return Vec3::Unit(axis[0] - 'x') * (text.starts_with('-') ? -1 : 1);
  const Vec3 up(numbers_argument(text, 3, "--up, unless it is auto or an axis such as -y,").data());
  if (up.norm() < 1e-6) throw Misuse("--up must not be zero");
  return up.normalized();
}

std::optional<Lens> lens_argument(const std::string& text, const std::string& option) {
  if (text.empty()) return std::nullopt;
  if (fs::exists(text)) return read_lens(text);
  return Lens{.pinhole = Eigen::Vector4d(numbers_argument(text, 4, option + ", unless it is a file,").data()),
              .origin = option};
}

std::optional<std::vector<double>> list_argument(const std::string& text, const std::string& option) {
  if (text.empty()) return std::nullopt;
  return numbers_argument(text, std::ranges::count(text, ',') + 1, option);
}

/// 0 if it is not given, and otherwise one more than its place among the choices.
int choice_argument(const std::string& text, const std::vector<std::string>& choices, const std::string& option) {
  const auto found = std::ranges::find(choices, text);
  if (!text.empty() && found == choices.end())
    throw Misuse(fmt::format("{} must be {}, but is {}", option, fmt::join(choices, " or "), quote(text)));
  return text.empty() ? 0 : static_cast<int>(found - choices.begin()) + 1;
}

}  // namespace

void RecordingArguments::declare(const Command& command) {
  command
      .required("paths", paths, "",
                "Visits, or folders of them: Stray Scanner, RTAB-Map exports, transforms.json, images with a TUM "
                "trajectory, STRANDS room.xml, TUM, 7-Scenes, 3DMatch, Redwood, Open3D, ScanNet "
                "exports, organised .pcd, lastseen's own sweeps, detections as .csv or .jsonl; videos, KITTI "
                "sequences, left/ and right/ folders; or a nav2 map.yaml")
      .option("--location", location, "NAME", "The place that they show, unless they say")
      .option("--map", map, "NAME", "The map that the location is on")
      .option("--robot", robot, "NAME", "The robot that made them")
      .option("--time", time, "TIME", "The time of the first visit; by default its own, or else the last one is now")
      .option("--every", every, "SPAN", "The time between visits that have none; by default 1m")
      .option("--up", up, "UP",
              "Which way is up in the recording: x,y,z, an axis such as -y, or auto to go by the floor or table")
      .flag("--same-origin", same_origin_,
            "Scans share one frame of reference, so do not lay each onto the one before");
  declare_reading(command);
}

void RecordingArguments::declare_reading(const Command& command) {
  command.option("--poses", poses_, "FILE", "The trajectory of a folder of images, a video or a stereo sequence")
      .flag("--invert-poses", inverted_, "Poses map the world to the camera")
      .option("--quaternion", quaternion_, "ORDER", "wxyz or xyzw: the true order, if it is not as labelled")
      .option("--camera-axes", axes_, "AXES", "opengl (y up, z backwards, as on phones) or body (x forward, z up)")
      .option("--pose-units", pose_units_, "N", "Units of position in a metre; by default 1")
      .option("--depth-units", depth_units_, "N", "Depth units in a metre, such as 1000")
      .flag("--depth-is-range", images_.is_range,
            "Depth is the distance along each ray, and not along the optical axis")
      .flag("--mirrored", images_.mirrored, "Depth and colour are flipped left to right")
      .option("--camera", camera_, "FX,FY,CX,CY",
              "The depth camera; or a file: ROS YAML, Open3D JSON, KITTI's, or a matrix")
      .option("--distortion", distortion_, "K1,K2,P1,P2,K3", "Its lens distortion, as in ROS and OpenCV")
      .option("--color-camera", color_camera_, "FX,FY,CX,CY", "Likewise for colour that is not registered to depth")
      .option("--color-distortion", color_distortion_, "K1,K2,P1,P2,K3", "The colour camera's distortion")
      .option("--color-focal", color_focal_, "F", "The colour camera's focal length, if only that differs")
      .option("--color-pose", color_pose_, "X,Y,Z[,QX,QY,QZ,QW]",
              "Where the colour camera is, in the depth camera's frame")
      .option("--utc-offset", utc_offset_, "OFFSET", "For times without a zone, such as +01:00 or Z")
      .number("--max-frames", max_frames_, 1, 1'000'000, "The most frames to take from a visit, evenly spread");
}

RecordingOptions RecordingArguments::options() const {
  if (!(depth_units_ >= 0 && depth_units_ <= 1e6)) throw Misuse("--depth-units must be a number from 0.01 to 1000000");
  if (!(pose_units_ >= 0.01 && pose_units_ <= 1e6)) throw Misuse("--pose-units must be a number from 0.01 to 1000000");
  RecordingOptions options{lens_argument(camera_, "--camera"),
                           list_argument(distortion_, "--distortion"),
                           depth_units_,
                           lens_argument(color_camera_, "--color-camera"),
                           list_argument(color_distortion_, "--color-distortion"),
                           color_focal_,
                           std::nullopt,
                           poses_,
                           utc_offset_};
  if (auto v = list_argument(color_pose_, "--color-pose")) {
    if (v->size() == 3) v->insert(v->end(), {0, 0, 0, 1});
    if (v->size() != 7) throw Misuse("--color-pose must be 3 or 7 numbers with commas between them");
    options.depth_from_color = pose_from(Vec3(v->data()), Eigen::Quaterniond(v->data() + 3), "--color-pose");
  }
  if (!utc_offset_.empty())
    time_argument("2024-01-01T00:00:00" + utc_offset_, "A time with --utc-offset, which is like +01:00,");
  return options;
}

PoseConvention RecordingArguments::convention() const {
  return {static_cast<PoseConvention::Quaternion>(choice_argument(quaternion_, {"wxyz", "xyzw"}, "--quaternion")),
          inverted_, static_cast<PoseConvention::Axes>(choice_argument(axes_, {"opengl", "body"}, "--camera-axes")),
          pose_units_};
}

FootageOptions RecordingArguments::footage_options() const {
  if (max_frames_ != kUsualFrames) throw Misuse("--max-frames is for sweeps; for clips, see --fps and --clip-frames");
  return {options(), fs::exists(camera_) ? camera_ : "", convention(),
          up.empty() || up == "auto" ? std::nullopt : std::optional(up_argument(up))};
}

std::vector<Recording> RecordingArguments::open(const std::vector<std::string>& files, bool as_clips) const {
  if (!location.empty()) check_name(location, "--location");
  if (!up.empty() && up != "auto") up_argument(up);
  const RecordingOptions given = options();
  const PoseConvention of_poses = convention();
  std::vector<Recording> recordings;
  for (const std::string& path : files) {
    try {
      std::ranges::move(open_recordings(path, given), std::back_inserter(recordings));
    } catch (const Error& error) {
      recordings.push_back({.path = path, .fault = error.what()});
    }
  }
  const bool about_images =
      given.describes_optics() || depth_units_ > 0 || images_.differs() || !caution().empty() || !up.empty();
  for (Recording& recording : recordings) {
    if (about_images && !recording.listing.is_null())
      throw Misuse("flags about cameras, poses and --up are not for lists of detections");
    const std::array takes_poses{"TUM", "Redwood", "RTAB-Map", "images", "Stray Scanner"};
    if (!poses_.empty() && recording.fault.empty() && std::ranges::count(takes_poses, recording.layout) == 0)
      throw Misuse("--poses is only for folders of images with one trajectory, videos and stereo sequences");
    if (images_.differs() && recording.is_footage) throw Misuse("--mirrored and --depth-is-range are for depth images");
    recording.own_origin = recording.own_origin && !same_origin_;
    if (recording.own_origin && !up.empty() && up != "auto") recording.up = up_argument(up);
    if (!recording.listing.is_null() && is_relative(recording.time.value_or(now())) && time.empty()) {
      throw Misuse(
          fmt::format("the times in {} are too small to count from 1970. If they are seconds from a start, say when "
                      "that was with --time; if they are a spreadsheet's days, format them as dates",
                      quote(recording.path.string())));
    }
    prepare(recording, of_poses, images_, as_clips ? recording.frames.size() : max_frames_);
    if (!location.empty()) recording.location = location;
    if (!robot.empty()) recording.robot = robot;
    if (!map.empty() || recording.map.empty()) recording.map = map.empty() ? Visit().map : map;
  }
  return recordings;
}

std::string RecordingArguments::caution() const {
  const bool given = inverted_ || !quaternion_.empty() || !axes_.empty() || pose_units_ != 1;
  return given ? "That is on top of the flags about poses that you gave, so first try without those" : "";
}

Pose RecordingArguments::level(const Recording& recording, const std::optional<Pose>& earlier,
                               std::vector<std::string>& notes) const {
  const std::optional<Vec3> given = up.empty() || up == "auto" ? std::nullopt : std::optional(up_argument(up));
  if (!recording.listing.is_null() || (recording.upright && up != "auto"))
    return upright(given.value_or(Vec3::UnitZ()));
  // Visits to one location must be levelled alike, or all that is in it would seem to have moved.
  if (earlier && given && (earlier->linear() * *given).z() < 0.998)
    fail(Fault::kInvalid, "--up disagrees with the earlier imports into {}; leave it out, or use another location",
         quote(recording.location));
  if (earlier) return *earlier;
  if (given) return recording.own_origin ? find_level(recording).value_or(upright(*given)) : upright(*given);

  // A level that is found from mistaken poses is nonsense, and would hide the mistake.
  const ScratchFolder scratch;
  File body = File::temporary(scratch.path());
  Recording sample = recording;
  prepare(sample, {}, {}, 24);
  convert(sample, {.location = "sample", .time = now()}, Pose::Identity(), body);
  if (const auto doubt = examine(body, {.any_way_up = true}).warning)
    throw Unsound({doubt->code, doubt->detail + (caution().empty() ? "" : ". " + caution())});
  const auto level = find_level(sample);
  if (!level) fail(Fault::kInvalid, "no floor or table is in view; say which way is up, as in --up z or --up 0,-1,0");
  const Vec3 found = level->linear().row(2);
  if (!found.isApprox(recording.up.value_or(Vec3::UnitZ())))
    notes.push_back(fmt::format("Levelled by the floor or table in view: up is {:.3f},{:.3f},{:.3f}.", found.x(),
                                found.y(), found.z()));
  return *level;
}

Pose RecordingArguments::place(const Recording& recording, const std::optional<Pose>& earlier,
                               const DownsampledFrames& known, std::vector<std::string>& notes) const {
  if (!recording.own_origin || known.empty()) return level(recording, earlier, notes);
  const Pose own = level(recording, std::nullopt, notes);
  Pose expected = earlier.value_or(Pose::Identity());
  const auto move = find_placement(downsample(recording, own), known, expected * own.inverse());
  if (!move) {
    fail(Fault::kInvalid,
         "it begins at an origin of its own, and fits the last sweep of {} nowhere, or in several ways. Scan more of "
         "the same walls, furniture and floor; or give another --location; or if its poses are on the same map, "
         "--same-origin",
         quote(recording.location));
  }
  if ((*move * own).isApprox(expected, 1e-6)) return expected;
  notes.emplace_back("It begins at an origin of its own, so it was laid onto the last sweep of its location.");
  return *move * own;
}

}  // namespace lastseen
