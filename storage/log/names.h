#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "storage/sqlite/database.h"

namespace lastseen {

// The tracker and the log know a name only by its tag, which never changes. So renaming needs no replay, holds for
// all of history, and frees the old name at once.

void set_name(Database& database, std::string_view tag, std::string_view name);
/// Frees a name by giving its bearer another, which is like it.
void yield_name(Database& database, const std::string& name);
/// Gives a name back to the one that yielded it, if it is free.
void reclaim_name(Database& database, std::string_view name);
void remove_name(Database& database, std::string_view tag);

/// Empty if the tag has none.
std::string name_of(Database& database, std::string_view tag);
/// Also by any text that looks the same.
std::optional<std::string> tag_of(Database& database, std::string_view name);
/// By tag.
std::unordered_map<std::string, std::string> names_by_tag(Database& database);
std::vector<std::string> all_names(Database& database);

}  // namespace lastseen
