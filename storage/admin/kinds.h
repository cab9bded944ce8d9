#pragma once

#include "storage/derived/specimens.h"

namespace lastseen {

/// A kind of thing that a site has added to the vocabulary.
struct KindRecord {
  std::string name;
  std::vector<PackedView> pictures;  ///< Without any, it is known by the words of its name.
};

/// In place of any of that name.
void save_kind(Database& database, const KindRecord& kind);
void remove_kind(Database& database, std::string_view name);
/// By name.
std::vector<KindRecord> all_kinds(Database& database);
/// It changes whenever they do.
std::int64_t kinds_revision(Database& database);

}  // namespace lastseen
