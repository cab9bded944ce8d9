#pragma once

#include "tools/client/command_line.h"

namespace lastseen {

void declare_change_bench(const Command& command, Context& context);
void declare_rooms_bench(const Command& command, Context& context);
void declare_appearance_bench(const Command& command, Context& context);
void declare_landmarks_bench(const Command& command, Context& context);
void declare_lifting_bench(const Command& command, Context& context);
void declare_boxes_bench(const Command& command, Context& context);
void declare_load_bench(const Command& command, Context& context);
void declare_odometry_bench(const Command& command, Context& context);
void declare_search_bench(const Command& command, Context& context);
void declare_shapes_bench(const Command& command, Context& context);
/// paper, forecasts and scale.
void add_tracker_benches(const Command& root, Context& context);

}  // namespace lastseen
