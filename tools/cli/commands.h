#pragma once

#include "tools/client/command_line.h"

namespace lastseen {

/// The route of the object with this name or id.
std::string object_path(const std::string& object);

/// The id itself if it is a detection's, or else the latest detection of that object.
std::string detection_meant(Client& client, const std::string& reference);

/// The flags --with and --without.
struct AttributeFlags {
  std::vector<std::string> with;
  std::vector<std::string> without;

  void declare(const Command& command);
  Parameters added_to(const Parameters& parameters) const {
    return repeating(repeating(parameters, "with", with), "without", without);
  }
};

/// set and register.
void add_attribute_commands(const Command& root, Context& context);
/// where and find.
void add_search_commands(const Command& root, Context& context);
/// history, objects, name, point and picture.
void add_object_commands(const Command& root, Context& context);
/// rename, label, merge, split, forget, here, not-there, picked-up, put-down, ignore, corrections and undo.
void add_correction_commands(const Command& root, Context& context);
/// count, nearest, plan, approach, patrol and grid.
void add_advice_commands(const Command& root, Context& context);
/// backup, rebuild and erase.
void add_admin_commands(const Command& root, Context& context);
/// rules and webhooks.
void add_alert_commands(const Command& root, Context& context);
/// export.
void add_export_commands(const Command& root, Context& context);
/// upload and sweeps.
void add_sweep_commands(const Command& root, Context& context);
/// clips.
void add_clip_commands(const Command& root, Context& context);

/// kinds.
void add_kind_commands(const Command& root, Context& context);
/// known.
void add_known_commands(const Command& root, Context& context);

/// status, locations, maps and events.
void add_site_commands(const Command& root, Context& context);

}  // namespace lastseen
