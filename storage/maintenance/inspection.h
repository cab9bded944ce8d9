#pragma once

#include "storage/sqlite/database.h"

namespace lastseen {

/// A sentence for each kind of damage in the database: its pages, its references and its checksums.
std::vector<std::string> inspect_database(Database& database);

}  // namespace lastseen
