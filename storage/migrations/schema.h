#pragma once

#include <span>

#include "storage/codec/format.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// Takes a database from one version of the data format to the next.
using Migration = void (*)(Database&);

/// Migration i leads from version i to version i + 1; version 0 is an empty file.
std::span<const Migration> migrations();

/// Throws for another program's file, and a later version's. Returns the version.
std::size_t check_format(Database& database, std::span<const Migration> steps = migrations());

/// Applies those that the database lacks, each in one transaction. Refuses another program's file, and a later
/// version's, without changing it.
void migrate(Database& database, std::span<const Migration> steps = migrations());

}  // namespace lastseen
