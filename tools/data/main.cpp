#include "tools/data/commands.h"

int main(int argc, char** argv) {
  using lastseen::kDataCommands;
  return lastseen::run_command_line({}, argc, argv, [](const lastseen::Command& root, lastseen::Context& context) {
    const std::array<decltype(&lastseen::declare_import), kDataCommands.size()> declare{
        lastseen::declare_restore,  lastseen::declare_verify,        lastseen::declare_tokens, lastseen::declare_import,
        lastseen::declare_check,    lastseen::declare_replace_poses, lastseen::declare_models, lastseen::declare_shapes,
        lastseen::declare_simulate, lastseen::declare_demo};
    for (std::size_t i = 0; i < declare.size(); ++i)
      declare[i](root.subcommand(kDataCommands[i].name, kDataCommands[i].help), context);
  });
}
