#pragma once

#include <set>

#include "change_detection/detector.h"
#include "change_detection/survey/joining.h"

namespace lastseen {

/// Finds the things that have never moved, in the parts of a location that no detector has looked at yet. It goes on
/// from the changes of one sweep, and adds to them. Its arguments must outlive it.
class Survey {
 public:
  using Propose = std::function<std::vector<Proposal>(const KeyFrame&, const ColorImage&)>;

  Survey(Changes& changes, const SweepInput& sweep, RangeCache& cache, const ChangeOptions& options);

  bool is_due() const { return !frames_.empty(); }
  /// What is proposed in a few frames, but for people and what has a stay already.
  std::vector<Find> look(const Propose& propose);
  /// The stay that a find would begin, without an id.
  NewStay stay_of(const Find& find);
  /// Begins that stay, unless another has been begun for the same thing. So give the surest first.
  bool begin(const Find& find, NewStay stay, float confidence);

 private:
  bool is_known(const Surface& surface, bool is_sure = false) const;

  Changes& changes_;
  const SweepInput& sweep_;
  const ChangeOptions& options_;
  ImageSource images_;
  Views frames_;
  SurfelMap surfels_;
  LightMatcher light_;
  std::set<StayId> begun_;
};

}  // namespace lastseen
