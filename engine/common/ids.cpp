#include "engine/common/ids.h"

#include <fmt/core.h>

#include "core/text.h"
#include "storage/log/clips.h"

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

}  // namespace lastseen
