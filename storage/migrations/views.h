#pragma once

#include "storage/sqlite/database.h"

namespace lastseen {

/// Adds the views that docs/sql.md promises, with the tables behind them. A later format may add views and columns,
/// and must keep these.
void add_views(Database& database);

}  // namespace lastseen
