#pragma once

#include <array>

#include "tools/client/command_line.h"

namespace lastseen {

/// The subcommands that `lastseen` hands over to `lastseen-data`.
struct DataCommand {
  const char* name;
  const char* help;
};

inline constexpr std::array kDataCommands{
    DataCommand{"restore", "Make a data folder from a backup"},
    DataCommand{"verify", "Check a data folder for damage"},
    DataCommand{"tokens", "List, add and revoke access tokens"},
    DataCommand{"import", "Turn recordings in other formats into sweeps, and send them"},
    DataCommand{"check", "Say what is wrong with sweeps or recordings, without a daemon"},
    DataCommand{"replace-poses", "Give a stored sweep better poses, and have it processed again"},
    DataCommand{"models", "List, get and remove the networks that describe and label objects"},
    DataCommand{"shapes", "List and train the priors that complete the unseen sides of objects"},
    DataCommand{"simulate", "Make a simulated RGBD patrol, and send it"},
    DataCommand{"demo", "Start a daemon on a scratch folder, and follow a mug through three rooms"},
};

/// For those that work on a data folder itself. Root becomes the user who owns it, or who owns the
/// folder that it will be made in. It also makes new files private.
void act_as_owner_of(const fs::path& folder);

void declare_restore(const Command& command, Context& context);
void declare_verify(const Command& command, Context& context);
void declare_tokens(const Command& command, Context& context);
void declare_import(const Command& command, Context& context);
void declare_check(const Command& command, Context& context);
void declare_replace_poses(const Command& command, Context& context);
void declare_models(const Command& command, Context& context);
void declare_shapes(const Command& command, Context& context);
void declare_simulate(const Command& command, Context& context);
void declare_demo(const Command& command, Context& context);

}  // namespace lastseen
