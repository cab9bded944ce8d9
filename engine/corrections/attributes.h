#pragma once

#include "engine/corrections/command_context.h"

namespace lastseen {

struct AttributeChange {
  std::string object;                                        ///< A name, an id or a marker.
  std::string marker;                                        ///< In its place, one that need not have been read yet.
  std::map<std::string, std::optional<std::string>> values;  ///< Nothing removes the key.
};

/// Returns the markers whose attributes wait until they are read.
std::vector<std::string> change_attributes(const CommandContext& context, const std::vector<AttributeChange>& changes);

}  // namespace lastseen
