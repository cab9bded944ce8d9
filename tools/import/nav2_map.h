#pragma once

#include "core/file.h"
#include "core/floor_plan.h"

namespace lastseen {

struct Nav2Map {
  FloorPlan plan;
  std::string picture;  ///< A PNG: walls black, free floor white, and the unknown grey.
};

/// Going by its name.
bool is_nav2_map(const fs::path& path);

/// Reads the `map.yaml` of nav2 or ROS 1's map_server, and the image that it names.
Nav2Map read_nav2_map(const fs::path& path);

}  // namespace lastseen
