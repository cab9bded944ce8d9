#pragma once

#include <vector>

#include "core/geometry.h"
#include "core/votes.h"

namespace lastseen {

/// Whether points, with z up, end in a round head of a person's size on shoulders that are wider. It holds for
/// someone who stands or sits, whatever hides the legs, and needs neither colour nor a model.
bool has_head_and_shoulders(const std::vector<Point>& points);

enum class PersonContact {
  kNone,
  kNear,  ///< Its picture may show some of a person.
  kPart,  ///< It is a person, a part of one, or something that one wears or sits in.
};

/// For a thing in `part` of a frame in which a detector has found these people.
PersonContact contact_with(const std::vector<Eigen::AlignedBox2d>& people, const Eigen::AlignedBox2d& part,
                           const Guess& category);

}  // namespace lastseen
