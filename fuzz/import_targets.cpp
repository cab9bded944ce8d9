#include "core/error.h"
#include "fuzz/target.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/cameras/kitti_calibration.h"
#include "tools/import/clips/kitti_labels.h"
#include "tools/import/clips/oxts.h"
#include "tools/import/clips/shot_poses.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/nav2_map.h"
#include "tools/import/text/text_files.h"
#include "tools/import/text/timestamps.h"

namespace lastseen::fuzz {
namespace {

void check_time(const std::optional<Time>& time) {
  if (!time) return;
  try {
    require(parse_time(format_time(*time)) == *time, "a time survives being written");
  } catch (const Error&) {
    require(false, "a time that was read is written as RFC 3339");
  }
}

void check_visits(const std::vector<Recording>& visits) {
  require(!visits.empty(), "a file without visits is refused");
  for (const Recording& visit : visits) {
    check_time(visit.time);
    require(visit.listing.contains("detections"), "a visit has a list of detections");
  }
}

void check_lens(const char* name, std::string_view text) {
  const Camera camera = read_lens(file_with(name, text)).camera_for(640, 480, "depth.png");
  require(Eigen::Vector4f(camera.fx, camera.fy, camera.cx, camera.cy).allFinite(), "a camera is finite");
}

FUZZ_TARGET(timestamp, 20000, "1704096000.25", "1704096000123456789", "20240131080000", "2024/01/31 8:00 UTC+01",
            "2024-01-31T08:00:00,5") {
  check_time(read_timestamp(input, "+01:00", "input"));
}

FUZZ_TARGET(detection_csv, 2000,
            "A title\ntime,location,x,y,z,label,size_x,size_y,size_z,f0,f1,partial\n"
            "2024-01-01T08:00:00Z,hall,1,2,0.5,mug,0.1,0.1,0.2,3,4,no\n2024-01-01T08:00:05Z,hall,,,,,,,,,,1\n",
            "Time (s);Room;Visit;X (mm);Y (mm);feature\r\n12.5;hall;a;1,5;\u22122;\"[1, 2]\"\r\n9;hall;a;3;4;n/a\r\n",
            "date\ttime\tx\ty\n2024-01-31\t8:00\t1\t2\n", "time (h),x,y\n1704096000,1,2\n") {
  check_visits(open_detection_csv(file_with("a.csv", input), {.utc_offset = "Z"}));
}

FUZZ_TARGET(detection_lines, 2000,
            R"({"time": 1704096000, "location": "hall", "sweep": 1, "x": 1, "y": 2, "z": 3, "label": "mug"})"
            "\n"
            R"({"timestamp": "2024-01-01 08:01", "location": 7, "position": [1,2,3], "size": [1,1,1], "feature": [1],)"
            R"( "partial": true, "other": 0})",
            R"({"time": 5, "location": "a", "map": "m", "robot": "r", "metadata": {}, "detections": []})") {
  check_visits(open_detection_lines(file_with("a.jsonl", input), {.utc_offset = "Z"}));
}

FUZZ_TARGET(tum, 2000,
            "timestamp tx ty tz qx qy qz qw\n1704096000.0 0 0 0 0 0 0 1\n1704096000.1,1,0,0,0,1,0,0\n"
            "1704096001 nan 0 0 0 0 0 1\f# freiburg1\n1704096000.05 d.png\n1704096000.11 d.png\n1704096002 e.png\f"
            "1704096000.06 d.png # colour\n") {
  file_with("d.png", "");
  for (const char* name : {"groundtruth.txt", "depth.txt", "rgb.txt"}) file_with(name, take_part(input));
  check_time(open_tum(scratch(), {}).time);  // Frames are not read, since the input may name any path.
}

FUZZ_TARGET(redwood, 2000, "0 0 1\n1 0 0 2\n0 1 0 3\n0 0 1 4\n0 0 0 1\n",
            R"({"parameters": [{"extrinsic": [1,0,0,0, 0,1,0,0, 0,0,1,0, 2,3,4,1], "intrinsic": {"width": 640,
"height": 480, "intrinsic_matrix": [525, 0, 0, 0, 525, 0, 319.5, 239.5, 1]}}]})") {
  fs::create_directories(scratch() / "depth");
  for (const char* name : {"depth/0.png", "depth/1.png"}) file_with(name, "");
  const fs::path poses = file_with(input.starts_with('{') ? "poses.json" : "poses.log", input);
  require(open_redwood(scratch(), {.poses = poses}).frames.size() <= 2, "each frame is an image");
}

FUZZ_TARGET(image_folder, 2000, "#timestamp x y z qx qy qz qw id\n1704096000.5 0 0 0 0 0 0 1 7\n",
            "0 0 0 0 0 0 0 1\n1 1 0 0 0 1 0 0\n") {
  fs::create_directories(scratch() / "a_depth");
  for (const char* name : {"a_depth/1.png", "a_depth/7.png"}) file_with(name, "");
  const Recording recording =
      open_image_folder(scratch(), "a_", {.camera = Lens(), .poses = file_with("a.txt", input)});
  require(recording.frames.size() <= 2, "each frame is an image");
  check_time(recording.time);
}

FUZZ_TARGET(stray_odometry, 2000,
            "timestamp, frame, x, y, z, qx, qy, qz, qw, fx, fy, cx, cy\n"
            "5.25, 000000, 1, 2, 3, 0, 0, 0, 1, 9, 9, 4, 3\n") {
  const Recording recording = open_stray_scanner(scratch(), {.camera = Lens(), .poses = file_with("o.csv", input)});
  require(recording.frames.size() == recording.frame_times.size(), "each frame has a time");
}

FUZZ_TARGET(transforms, 2000,
            R"({"w": 640, "h": 480, "fl_x": 525, "k1": 0.1, "camera_model": "OPENCV", "frames": [{"file_path": "a",
"depth_path": "b", "transform_matrix": [[1,0,0,2], [0,1,0,3], [0,0,1,4], [0,0,0,1]]}]})") {
  require(!open_transforms(file_with("transforms.json", input), {}).frames.empty(), "it has a frame, or is refused");
}

FUZZ_TARGET(clip_times, 2000, "0.0\n1.036e-01\n", "2011-09-26 13:02:25.964389445\n2011-09-26 13:02:26.074\n") {
  const std::vector<Time> times = read_times(file_with("times.txt", input), "Z");
  require(std::ranges::is_sorted(times), "times are in order");
}

FUZZ_TARGET(kitti_calibration, 2000,
            "P0: 525 0 319.5 -20 0 525 239.5 0 0 0 1 0\nR_rect 1 0 0 0 1 0 0 0 1\n"
            "Tr_velo_cam 0 -1 0 0 0 0 -1 0 1 0 0 0\nTr_imu_velo 1 0 0 -2 0 1 0 0 0 0 1 -1\n") {
  check_lens("calib.txt", input);
  const KittiCalibration calibration(file_with("calib.txt", input));
  require((calibration.camera_from_imu() * calibration.position(0)).allFinite(), "a camera's place is finite");
}

FUZZ_TARGET(kitti_oxts, 1000, "49 8 100 0 0 1.5 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n") {
  for (const Pose& pose : read_oxts(file_with("oxts.txt", input)))
    require(pose.matrix().allFinite(), "a pose is finite");
}

FUZZ_TARGET(clip_poses_and_labels, 2000,
            "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 1 0 1 0 0 0 0 1 0\f1 7 Car 0 0 3 10 20 110 90 1.5 1.7 4 0 1.6 10 3 0.8\n",
            "t x y z qx qy qz qw\n0 0 0 0 0 0 0 1\n0.2 1 0 0 0 0 0 1\f") {
  Footage footage{.path = "0000", .shots = {{0, 0, 0}, {1, 1, 0.1}}};
  add_poses(footage, file_with("poses.txt", take_part(input)), {}, std::nullopt, {});
  const fs::path labels = file_with("labels.txt", input);
  add_kitti_labels(footage, {.rectangles = labels, .boxes = labels});
  for (const Rectangle& found : footage.shots[1].rectangles)
    require(found.score >= 0 && found.score <= 1, "a score is from 0 to 1");
}

FUZZ_TARGET(pose_matrix, 3000, "1 0 0 2\n0 1 0 3\n0 0 1 4\n0 0 0 1\n", "[0, -1, 0, 2; 1, 0, 0, 3; 0, 0, 1, -1.#INF]") {
  if (const auto pose = pose_from(numbers_in(read_rows(file_with("pose.txt", input))), "input"))
    require(pose->linear().isUnitary(1e-6) && pose->translation().allFinite(), "a pose is rigid");
}

FUZZ_TARGET(calibration_text, 2000, "5.25e2 0 319.5\n0 525 239.5\n0 0 1\n") { check_lens("camera.txt", input); }

FUZZ_TARGET(calibration_json, 2000,
            R"({"width": 640, "height": 480, "intrinsic_matrix": [525, 0, 0, 0, 525, 0, 319.5, 239.5, 1]})") {
  check_lens("camera.json", input);
}

FUZZ_TARGET(calibration_yaml, 2000,
            "%YAML:1.0\nimage_width: 640\nimage_height: 480\ncamera_matrix:\n  rows: 3\n"
            "  data: [5.25e2, 0, 3.195e2, 0, 525, 239.5, 0, 0, 1]\ndistortion_model: plumb_bob\n"
            "distortion_coefficients: [0.1, 0, 0, 0, 0]\n") {
  check_lens("camera.yaml", input);
}

FUZZ_TARGET(nav2, 2000,
            "image: map.pgm\nresolution: 0.05\norigin: [-1, 2, 0]\nnegate: 0\nmode: trinary\noccupied_thresh: 0.65\n"
            "free_thresh: 0.25\n\fP5\n# a\n2 2\n255\n\x01\xCD\xFE\xFE") {
  const fs::path yaml = file_with("map.yaml", take_part(input));
  file_with("map.pgm", input);
  // Nothing outside the scratch folder is read.
  if (YamlFile(yaml).text("image").find_first_of("/\\") != std::string::npos) return;
  const FloorPlan plan = read_nav2_map(yaml).plan;
  require(plan.width > 0 && plan.height > 0 && plan.origin.allFinite(), "a plan has a size and a place");
}

FUZZ_TARGET(strands, 3000, R"(<SemanticRoom><RoomStringId>hall</RoomStringId>
<RoomLogStartTime>2016-Apr-18 14:03:07.123456</RoomLogStartTime><RoomIntermediateClouds>
<RoomIntermediateCloud filename="/a/c.pcd"><RoomIntermediateCloudTransform><Transform>
<Translation><x>1</x><y>2</y><z>3</z></Translation><Rotation><w>1</w><x>0</x><y>0</y><z>0</z></Rotation>
</Transform></RoomIntermediateCloudTransform>
<RoomIntermediateCloudTransformRegistered Trans_x="0" Trans_y="0" Trans_z="0" Rot_w="1" Rot_x="0" Rot_y="0" Rot_z="0"/>
<RoomIntermediateRoomCameraParametersCorrected P="525,0,319.5,0,0,525,239.5,0,0,0,1,0"/>
</RoomIntermediateCloud></RoomIntermediateClouds></SemanticRoom>)") {
  file_with("c.pcd", "");
  check_time(open_strands(file_with("room.xml", input), {}).time);
}

}  // namespace
}  // namespace lastseen::fuzz
