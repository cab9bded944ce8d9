#include "engine/replay/projection_learning.h"

#include "engine/common/descriptions.h"
#include "perception/appearance/color_and_shape.h"
#include "perception/appearance/metric_learning.h"
#include "storage/derived/detections.h"
#include "tracker/redescription.h"

namespace lastseen {

namespace {

constexpr int kMaxExamples = 256;

std::string space_of(const Projection& projection) {
  return fmt::format("{}+{}#{}", kColorAndShape, projection.descriptor, projection.epoch);
}

/// Since the projection was learned.
double stays_met(const Belief& belief) {
  const auto space = belief.site().spaces.find(space_of(belief.projection()));
  return space == belief.site().spaces.end() ? 0 : space->second.count - belief.projection().learned_from;
}

bool has_more_to_learn(const Belief& belief) {
  const Projection& projection = belief.projection();
  return projection.components() == 0 || stays_met(belief) >= std::clamp(projection.learned_at, 8.0, 2048.0);
}

}  // namespace

void add_learned_look(Database& database, const Projection& projection, Detection& detection) {
  Feature& feature = detection.feature;
  if (projection.components() == 0 || feature.space != kColorAndShape) return;
  const auto embedding = find_embedding(database, detection.stay, projection.descriptor);
  if (!embedding || embedding->look.size() != projection.mean.size()) return;
  feature.space = space_of(projection);
  feature.values.conservativeResize(feature.values.size() + projection.components());
  feature.values.tail(projection.components()) = projection(embedding->look);
}

std::optional<BeliefChange> relearn_projection(Database& database, const SweepRecord& sweep, const Belief& belief,
                                               Time as_of) {
  const Projection& old = belief.projection();
  const std::string descriptor = settled_descriptor(database);
  const bool learns = names_a_network(descriptor);
  if (descriptor == old.descriptor && !(learns && sweep.frame_count > 0 && has_more_to_learn(belief)))
    return std::nullopt;

  Redescription how;
  how.projection.descriptor = descriptor;
  how.projection.epoch = old.epoch + 1;
  how.replaced_spaces = kColorAndShape;
  how.relabels = !descriptor.empty() && descriptor != old.descriptor;
  how.describe = [&](StayId stay) {
    std::optional<Detection> detection = find_stay(database, stay);
    if (detection) add_learned_look(database, how.projection, *detection);
    return detection;
  };
  if (!learns && old.components() == 0) return redescribe(belief, how);

  const std::vector<std::vector<StayId>> latest = latest_stays(database, sweep.position(), as_of, kMaxExamples);
  std::vector<Contemporaries> examples;
  for (const std::vector<StayId>& stays : latest) {
    Contemporaries found;
    for (const StayId stay : stays) {
      auto embedding = find_embedding(database, stay, descriptor);
      if (learns && embedding && embedding->look.size() > 0) found.push_back(std::move(*embedding));
    }
    if (!found.empty()) examples.push_back(std::move(found));
  }
  if (examples.empty() && descriptor == old.descriptor) return std::nullopt;
  if (!examples.empty()) learn_projection(examples, how.projection);

  for (const std::vector<StayId>& stays : latest) {
    for (const StayId stay : stays) {
      const Feature feature = how.describe(stay).value_or(Detection()).feature;
      if (feature.space.starts_with(kColorAndShape)) how.population.push_back(feature);
      how.projection.learned_from += feature.space == space_of(how.projection) ? 1 : 0;
    }
  }
  how.projection.learned_at = std::max(old.learned_at + stays_met(belief), how.projection.learned_from);
  return redescribe(belief, how);
}

}  // namespace lastseen
