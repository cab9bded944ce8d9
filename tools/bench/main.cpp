#include "tools/bench/benchmarks.h"

int main(int argc, char** argv) {
  const lastseen::Program program{"lastseen-bench", "Measures lastseen's algorithms on its own simulations.", false};
  return lastseen::run_command_line(program, argc, argv, [](const lastseen::Command& root, lastseen::Context& context) {
    declare_change_bench(
        root.subcommand("changes", "Change detection, stage by stage, beside PCL's octree change detector"), context);
    add_tracker_benches(root, context);
  });
}
