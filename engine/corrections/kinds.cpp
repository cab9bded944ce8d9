#include "engine/corrections/kinds.h"

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json.h"

namespace lastseen {

namespace {

constexpr std::size_t kMaxKinds = 200;
constexpr std::size_t kMaxKindPictures = 20;

auto kind_named(std::vector<KindRecord>& kinds, const std::string& name) {
  return std::ranges::find(kinds, folded(trimmed(name)), [](const KindRecord& kind) { return folded(kind.name); });
}

}  // namespace

void check_teachable(const Describer& describer, const std::string& name, bool by_picture) {
  check_name(name, "the kind's name");
  if (means_person(trimmed(name)))
    fail(Fault::kInvalid, "people are never objects, so {} cannot be a kind", quote(name));
  if (by_picture ? !describer.appearance_model().pictures : !describer.label_model().text)
    fail(Fault::kConflict,
         "a kind that is known by {} needs the model {}; run `lastseen models get`, and restart lastseend",
         by_picture ? "pictures" : "words", by_picture ? "dinov2-small" : "siglip");
}

KindRecord add_to_kind(Database& database, const std::string& name, const std::optional<PackedView>& picture) {
  std::vector<KindRecord> kinds = all_kinds(database);
  const auto known = kind_named(kinds, name);
  if (known == kinds.end() && kinds.size() == kMaxKinds)
    fail(Fault::kConflict, "there are {} kinds already; remove one first", kMaxKinds);
  KindRecord kind = known != kinds.end() ? *known : KindRecord{std::string(trimmed(name))};
  if (picture && std::ranges::count(kind.pictures, picture->jpeg, &PackedView::jpeg) == 0)
    kind.pictures.push_back(*picture);
  if (kind.pictures.size() > kMaxKindPictures)
    fail(Fault::kConflict, "the kind {} has {} pictures already", quote(name), kMaxKindPictures);
  save_kind(database, kind);
  return kind;
}

KindRecord withdraw_kind(Database& database, const std::string& name) {
  std::vector<KindRecord> kinds = all_kinds(database);
  const auto known = kind_named(kinds, name);
  if (known == kinds.end()) fail(Fault::kNotFound, "no kind {} has been added", quote(name));
  remove_kind(database, known->name);
  return *known;
}

}  // namespace lastseen
