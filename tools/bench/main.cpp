#include "tools/bench/benchmarks.h"

int main(int argc, char** argv) {
  const lastseen::Program program{"lastseen-bench", "Measures lastseen's algorithms.", false};
  return lastseen::run_command_line(program, argc, argv, [](const lastseen::Command& root, lastseen::Context& context) {
    declare_change_bench(
        root.subcommand("changes", "Change detection, stage by stage, beside PCL's octree change detector"), context);
    declare_rooms_bench(root.subcommand("rooms", "Change detection in real rooms, each left out of its own fit"),
                        context);
    declare_appearance_bench(root.subcommand("appearance", "Re-identification by each descriptor, on COIL and ETH-80"),
                             context);
    declare_boxes_bench(root.subcommand("boxes", "Tracking of 3D boxes by each variant, on simulated drives"), context);
    declare_lifting_bench(root.subcommand("lifting", "Boxes from rectangles by each variant, on simulated clips"),
                          context);
    declare_landmarks_bench(root.subcommand("landmarks", "Known objects as landmarks, on a simulated desk"), context);
    declare_search_bench(root.subcommand("search", "Search among many objects, beside a look-up by name"), context);
    declare_load_bench(root.subcommand("load", "Questions to a real daemon, alone and while robots upload"), context);
    declare_odometry_bench(root.subcommand("odometry", "Visual odometry and movers, variant by variant"), context);
    declare_shapes_bench(root.subcommand("shapes", "Shape completion on meshes left out of training"), context);
    add_tracker_benches(root, context);
  });
}
