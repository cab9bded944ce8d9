#pragma once

#include "engine/corrections/command_context.h"
#include "storage/log/corrections.h"
#include "storage/log/statements.h"

namespace lastseen {

// What people say about detections, and names. Each `log_` function checks a request, adds it to the log, and returns
// the id of its correction.

struct NameRequest {
  std::string name;
  std::string detection;
  bool same = false;  ///< The name may be in use, and this is that object again.
};

std::int64_t log_name(const CommandContext& context, const NameRequest& request);

/// A name for something that may have no detection: a part of a frame, or else a box on the location's map.
struct PointRequest {
  std::string name;
  std::string sweep;
  std::optional<FramePart> part;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  bool same = false;
};

/// The correction is withdrawn if change detection finds nothing there, or something that has another name.
std::int64_t log_pointing(const CommandContext& context, const PointRequest& request);

/// From a detection on, what was taken for `object` is another object. `name` may be empty.
std::int64_t log_split(const CommandContext& context, const Object& object, const std::string& detection,
                       const std::string& name);

/// Throws if a name is no good, or is in use. One that only a merged or forgotten object bears is freed.
void make_name_available(const CommandContext& context, const std::string& name);
/// Enters a record's `new_name` under a tag of its own.
void give_tag(const CommandContext& context, CorrectionRecord& record);

/// A name acts from the time or the detection that it was given at. Before something is said of an earlier detection,
/// this statement ties it to the object's first unsealed sighting, so that it cannot pass to another. It has no id yet.
/// Without `before`, only a name that was given to the object as a whole needs one.
std::optional<Statement> pin_for(const CommandContext& context, const Object* object,
                                 std::optional<Time> before = std::nullopt);

}  // namespace lastseen
