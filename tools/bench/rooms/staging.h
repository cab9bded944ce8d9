#pragma once

#include "tools/bench/rooms/planting.h"

namespace lastseen {

// Each visit has its own light, and poses that are 3 cm and 1 degree off. The room and the scans must outlive a patrol.

/// Four visits, between which nothing moves.
Patrol unchanged_patrol(const RecordedRoom& room, std::uint64_t seed);

/// Six visits, between which scanned things come and go. With `troubled`, some are dark, sunlit or badly posed.
Patrol rearranged_patrol(const RecordedRoom& room, const std::vector<ScannedThing>& scans, bool troubled,
                         std::uint64_t seed);

/// A simulated room with passers-by, for furniture, which the scans do not have.
Patrol furnished_patrol(std::uint64_t seed);

/// A simulated table on which boxes are nudged and swapped.
Patrol nudged_patrol(std::uint64_t seed);

}  // namespace lastseen
