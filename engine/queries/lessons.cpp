#include "engine/queries/lessons.h"

#include <fmt/ranges.h>

#include "core/text.h"
#include "engine/common/descriptions.h"
#include "perception/labels/vocabulary.h"
#include "storage/admin/kinds.h"
#include "storage/log/corrections.h"

namespace lastseen {

namespace {

/// Two looks with this cosine are of one kind about as often as not.
constexpr float kSameKindCosine = 0.8F;

float longest_side_of(const Object& object) { return static_cast<float>(object.likeliest().size.maxCoeff()); }

}  // namespace

Vote Lessons::label_of(const Embedding& embedding, float size_m) const {
  Vote best{"", 0.5F};
  for (const Lesson& lesson : lessons_) {
    float chance = 0;
    if (lesson.words.size() > 0) {
      const Category* kind = category_with_phrase(lowered(lesson.label));
      if (kind != nullptr && !kind->fits(size_m)) continue;
      chance = 1 / (1 + std::exp(-describer_.lead_of(lesson.words, embedding.meaning, size_m)));
    } else if (lesson.look.size() == embedding.look.size() &&
               (lesson.size_m == 0 || std::abs(std::log(size_m / lesson.size_m)) < 0.5F)) {
      chance = 1 / (1 + std::exp(30 * (kSameKindCosine - lesson.look.dot(embedding.look))));
    }
    if (chance > best.weight) best = {lesson.label, std::min(chance, 0.95F)};
  }
  return best.word.empty() ? Vote() : best;
}

Vote Lessons::label_of(Database& database, const Object& object) const {
  const std::scoped_lock lock(mutex_);
  if (const std::int64_t version = last_description_version(database); version > version_) {
    for (const StayId stay : by_stay_.empty() ? std::vector<StayId>() : described_since(database, version_))
      by_stay_.erase(stay);
    version_ = version;
  }
  Vote best;
  for (const StayId stay : object.likeliest().exemplars) {
    const auto [entry, added] = by_stay_.try_emplace(stay);
    if (added)
      entry->second = label_of(find_embedding(database, stay, describer_.descriptor()).value_or(Embedding()),
                               longest_side_of(object));
    if (entry->second.weight > best.weight) best = entry->second;
  }
  return best;
}

std::shared_ptr<const Lessons> LessonCache::get(Database& database, const Belief& belief) {
  // Colours alone are too little to go by.
  if (!describer_.appearance_model().pictures && !describer_.label_model().text) return nullptr;
  std::vector<const Object*> labelled;
  std::string key = fmt::format("{} {}", kinds_revision(database), settled_descriptor(database));
  if (describer_.appearance_model().pictures && has_correction_of_kind(database, CorrectionKind::kLabel)) {
    for (const auto& [id, entry] : belief.objects()) {
      if (entry.object->label.empty() || !is_real(*entry.object)) continue;
      labelled.push_back(entry.object);
      key += fmt::format("\n{} {}", entry.object->labelled_by, fmt::join(entry.object->likeliest().exemplars, " "));
    }
  }
  const std::scoped_lock lock(mutex_);
  if (key == key_) return lessons_;

  std::vector<Lessons::Lesson> lessons;
  for (const KindRecord& kind : all_kinds(database)) {
    if (kind.pictures.empty()) lessons.push_back({.label = kind.name, .words = describer_.meaning_of(kind.name)});
    for (const PackedView& picture : kind.pictures)
      lessons.push_back({kind.name, describer_.looks_of({unpacked(picture)}).row(0)});
  }
  for (const Object* object : labelled) {
    for (const StayId stay : object->likeliest().exemplars) {
      if (const auto embedding = find_embedding(database, stay, describer_.descriptor()))
        lessons.push_back({.label = object->label, .look = embedding->look, .size_m = longest_side_of(*object)});
    }
  }
  std::erase_if(lessons, [](const Lessons::Lesson& lesson) { return lesson.look.size() + lesson.words.size() == 0; });
  key_ = key;
  return lessons_ = lessons.empty() ? nullptr : std::make_shared<const Lessons>(describer_, std::move(lessons));
}

}  // namespace lastseen
