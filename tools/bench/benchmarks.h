#pragma once

#include "tools/client/command_line.h"

namespace lastseen {

void declare_change_bench(const Command& command, Context& context);

}  // namespace lastseen
