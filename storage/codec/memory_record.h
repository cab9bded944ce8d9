#pragma once

#include "change_detection/detector.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// The records of a location's memory and of a sweep's key frames. An empty blob decodes to an empty value.

Blob encode_memory(const LocationMemory& memory);
LocationMemory decode_memory(Blob blob);

Blob encode_key_frames(const std::vector<KeyFrame>& frames);
std::vector<KeyFrame> decode_key_frames(Blob blob);

}  // namespace lastseen
