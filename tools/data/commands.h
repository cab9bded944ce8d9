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
    DataCommand{"import", "Turn recordings in other formats into sweeps, and send them"},
    DataCommand{"check", "Say what is wrong with sweeps or recordings, without a daemon"},
    DataCommand{"models", "List, get and remove the networks that describe and label objects"},
    DataCommand{"simulate", "Make a simulated RGBD patrol, and send it"},
    DataCommand{"demo", "Start a daemon on a scratch folder, and follow a mug through three rooms"},
};

void declare_import(const Command& command, Context& context);
void declare_check(const Command& command, Context& context);
void declare_models(const Command& command, Context& context);
void declare_simulate(const Command& command, Context& context);
void declare_demo(const Command& command, Context& context);

}  // namespace lastseen
