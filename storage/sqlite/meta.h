#pragma once

#include "storage/sqlite/database.h"

namespace lastseen {

/// Small facts about the folder as a whole.
std::optional<std::int64_t> meta_number(Database& database, std::string_view key);
void set_meta_number(Database& database, std::string_view key, std::int64_t value);
std::string meta_text(Database& database, std::string_view key);
/// Stores `value`, and says whether another was there before.
bool replace_meta_text(Database& database, std::string_view key, std::string_view value);

}  // namespace lastseen
