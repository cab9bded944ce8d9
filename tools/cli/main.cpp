#include "tools/cli/commands.h"
#include "tools/data/commands.h"

int main(int argc, char** argv) {
  return lastseen::run_command_line({}, argc, argv, [&](const lastseen::Command& root, lastseen::Context& context) {
    add_search_commands(root, context);
    add_object_commands(root, context);
    add_correction_commands(root, context);
    add_attribute_commands(root, context);
    add_advice_commands(root, context);
    add_site_commands(root, context);
    add_sweep_commands(root, context);
    add_clip_commands(root, context);
    add_kind_commands(root, context);
    add_known_commands(root, context);
    add_export_commands(root, context);
    add_alert_commands(root, context);
    add_admin_commands(root, context);
    for (const lastseen::DataCommand& command : lastseen::kDataCommands)
      root.subcommand(command.name, command.help).hand_over_to("lastseen-data", argv);
  });
}
