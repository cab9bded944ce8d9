#include "perception/motion/kinds.h"

#include <algorithm>
#include <map>
#include <string>

#include "core/text.h"
#include "perception/motion/kind_table.h"

namespace lastseen {

namespace {

std::map<std::string_view, ObjectKind> kinds_by_label() {
  std::map<std::string_view, ObjectKind> kinds;
  for (const KindRow& row : kKindRows) {
    const ObjectKind kind{.name = row.labels.substr(0, row.labels.find('|')),
                          .size = {row.length_m, row.width_m, row.height_m},
                          .spread = {row.footprint_spread, row.footprint_spread, row.height_spread},
                          .vehicle = row.gait == KindRow::kRolls,
                          .moves_itself = row.gait != KindRow::kInert,
                          .hollow = row.hollow};
    for (std::size_t begin = 0; begin < row.labels.size();) {
      const std::size_t end = std::min(row.labels.find('|', begin), row.labels.size());
      kinds.emplace(row.labels.substr(begin, end - begin), kind);
      begin = end + 1;
    }
  }
  return kinds;
}

}  // namespace

const ObjectKind& object_kind(std::string_view label) {
  static const auto kinds = kinds_by_label();
  static const ObjectKind unknown{.size = Vec3::Constant(0.5), .spread = Vec3::Constant(1.2), .hollow = 0.3};
  std::string plain = lowered(trimmed(label));
  std::ranges::replace_if(
      plain, [](char c) { return c == '_' || c == '-'; }, ' ');
  const auto found = kinds.find(plain);
  return found == kinds.end() ? unknown : found->second;
}

}  // namespace lastseen
