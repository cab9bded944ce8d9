#include "tracker/redescription.h"

namespace lastseen {

namespace {

void relearn(Track& track, const Redescription& how) {
  Track fresh;
  for (const StayId stay : track.exemplars) {
    if (const std::optional<Detection> detection = how.describe(stay)) {
      fresh.appearance = fresh.appearance.updated(detection->feature, 0);
      fresh.learn_labels(*detection);
    }
  }
  if (fresh.exemplars.empty()) return;
  if (track.appearance.space.starts_with(how.replaced_spaces) && track.appearance.space != fresh.appearance.space)
    track.appearance = fresh.appearance;
  if (how.relabels && track.label.empty()) track.category = fresh.category;
}

}  // namespace

BeliefChange redescribe(const Belief& belief, const Redescription& how) {
  BeliefChange change{.projection = std::make_shared<const Projection>(how.projection)};
  if (!how.population.empty()) {
    Site site = belief.site();
    std::erase_if(site.spaces, [&](const auto& space) { return space.first.starts_with(how.replaced_spaces); });
    for (const Feature& feature : how.population) {
      FeatureSpace& space = site.spaces[feature.space];
      space.learn_population(feature);
      if (feature.space != how.replaced_spaces)
        space.learned_components = static_cast<int>(how.projection.components());
    }
    change.site = std::make_shared<const Site>(std::move(site));
  }
  for (const auto& [id, entry] : belief.objects()) {
    if (entry.object->likeliest().exemplars.empty() || change.groups.contains(entry.group->key())) continue;
    Group group = *entry.group;
    for (Object& object : group.objects) {
      for (Track& track : object.tracks) relearn(track, how);
      const bool unclaimed = object.name.empty() && object.label.empty() && object.standing == Standing::kListed;
      if (unclaimed && is_person(object.likeliest().category.fused())) object.standing = Standing::kPerson;
    }
    change.groups[entry.group->key()] = std::make_shared<const Group>(std::move(group));
  }
  return change;
}

}  // namespace lastseen
