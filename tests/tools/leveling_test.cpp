#include "tools/import/sweeps/leveling.h"

#include "formats/images/images.h"
#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

TEST(Leveling, RecordingInAnyFrameIsStoodOnItsFloor) {
  const sim::SimulatedSweep sweep = take_sweep(0, {}, table_rig(), 1);
  const Pose recording_from_room = Eigen::Translation3d(3, -7, 2) * Eigen::AngleAxisd(2, Vec3(1, 2, 0.5).normalized());
  Recording recording;
  for (const sim::SimulatedFrame& frame : sweep.frames) {
    recording.frames.emplace_back([&] {
      return EncodedFrame{.camera = sweep.camera,
                          .pose = recording_from_room * frame.reported,
                          .depth = encode_depth(frame.shot.depth)};
    });
  }
  const Pose level = find_level(recording).value() * recording_from_room;
  EXPECT_NEAR((level * Vec3(3, 1, 0)).z(), 0, 0.02);
  EXPECT_NEAR((level * Vec3(4, 3, 1)).z(), 1, 0.02);
}

TEST(Leveling, BareWallGivesNoLevel) {
  const Recording wall{"wall", {[] {
                         return EncodedFrame{.camera = table_rig().camera,
                                             .pose = Pose::Identity(),
                                             .depth = encode_depth({320, 240, 2})};
                       }}};
  EXPECT_FALSE(find_level(wall));
}

}  // namespace lastseen::test
