#pragma once

#include "perception/describer.h"
#include "storage/admin/kinds.h"

namespace lastseen {

/// Throws if the models cannot learn a kind of that name, by a picture or else by its words.
void check_teachable(const Describer& describer, const std::string& name, bool by_picture);

/// Adds a kind unless it exists, and the picture to it.
KindRecord add_to_kind(Database& database, const std::string& name, const std::optional<PackedView>& picture);
/// Returns what it was.
KindRecord withdraw_kind(Database& database, const std::string& name);

}  // namespace lastseen
