#include "tracker/queries/lookalikes.h"

#include <algorithm>

namespace lastseen {

std::vector<Lookalike> lookalikes_of(const Belief& belief, const Object& object) {
  constexpr int kCandidates = 13;
  constexpr double kRatioForAHalf = 10;
  const Track& track = object.likeliest();
  if (!belief.site().spaces.contains(track.appearance.space)) return {};
  const Feature look{track.appearance.space, track.appearance.look};
  // Two things of one kind differ by more than two sightings of one thing.
  const FeatureLikelihood likelihood = belief.site().likelihood_of(look, track.appearance.look_variance + 1);
  std::vector<Lookalike> found;
  for (const ObjectId id : belief.gallery().search(look, track.label, likelihood, kCandidates).candidates) {
    const Object& other = *belief.find(id);
    const double ratio =
        likelihood.if_moved(other.likeliest().appearance) * label_likelihood(other.likeliest().label, track.label);
    if (id != object.id && is_real(other) && ratio > 1) found.push_back({&other, ratio / (ratio + kRatioForAHalf)});
  }
  std::ranges::stable_sort(found, std::greater(), &Lookalike::likeness);
  return found;
}

}  // namespace lastseen
