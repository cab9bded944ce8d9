#pragma once

#include "change_detection/detector.h"
#include "storage/sqlite/database.h"

// Reads the memories and key frames that format 1 wrote.
namespace lastseen::format1 {

LocationMemory read_memory(Blob blob);
std::vector<KeyFrame> read_key_frames(Blob blob);

}  // namespace lastseen::format1
