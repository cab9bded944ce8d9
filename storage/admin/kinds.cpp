#include "storage/admin/kinds.h"

#include "storage/codec/records.h"
#include "storage/sqlite/meta.h"

namespace lastseen {

namespace {

constexpr std::string_view kKindsRevision = "kinds_revision";

}  // namespace

void save_kind(Database& database, const KindRecord& kind) {
  database.run("REPLACE INTO kinds VALUES (?, ?)", kind.name, encode(kind.pictures));
  set_meta_number(database, kKindsRevision, kinds_revision(database) + 1);
}

void remove_kind(Database& database, std::string_view name) {
  database.run("DELETE FROM kinds WHERE name = ?", name);
  set_meta_number(database, kKindsRevision, kinds_revision(database) + 1);
}

std::vector<KindRecord> all_kinds(Database& database) {
  Query query(database, "SELECT name, pictures FROM kinds ORDER BY name");
  std::vector<KindRecord> kinds;
  std::string name;
  for (Blob pictures; query.next(name, pictures);) decode(pictures, kinds.emplace_back(KindRecord{name}).pictures);
  return kinds;
}

std::int64_t kinds_revision(Database& database) { return meta_number(database, kKindsRevision).value_or(0); }

}  // namespace lastseen
