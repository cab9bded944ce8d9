#include "engine/common/ids.h"

#include <fmt/format.h>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/digest.h"
#include "storage/log/clips.h"
#include "storage/maintenance/erasure.h"

namespace lastseen {

std::string object_id_text(ObjectId id) { return fmt::format("{}{}", kObjectPrefix, id); }

std::string detection_id_text(const DetectionId& id) { return fmt::format("det_{}_{}", id.sweep, id.stay); }

std::optional<ObjectId> parse_object_id(std::string_view text) {
  return text.starts_with(kObjectPrefix) ? parse_integer(text.substr(kObjectPrefix.size())) : std::nullopt;
}

std::optional<DetectionId> parse_detection_id(std::string_view text) {
  const std::size_t second = text.find('_', 4);
  if (!text.starts_with("det_") || second == std::string_view::npos) return std::nullopt;
  const auto sweep = parse_integer(text.substr(4, second - 4));
  const auto stay = parse_integer(text.substr(second + 1));
  return sweep && stay ? std::optional(DetectionId{*sweep, *stay}) : std::nullopt;
}

std::string sweep_or_clip(std::string_view sweep_id) {
  return sweep_id.starts_with(kClipPrefix) ? "clip " + quote(sweep_id.substr(kClipPrefix.size()))
                                           : "sweep " + quote(sweep_id);
}

void refuse_if_erased(Database& database, std::string_view sweep_id) {
  if (has_tombstone(database, sha256_of(sweep_id)))
    fail(Fault::kGone, "{} has been erased for good, and must not be sent again", sweep_or_clip(sweep_id));
}

std::string plain_title(const Object& object, const std::string& category) {
  const std::string_view color = object.likeliest().color.leader();
  return fmt::format("{}{}{} {}", color, color.empty() ? "" : " ", category.empty() ? "object" : category, object.id);
}

}  // namespace lastseen
