#pragma once

#include "tracker/association/scores.h"

namespace lastseen {

/// A person's word and a marker are certain: the object takes that detection in every particle, and nothing else may.
/// A new name or marker goes to the likeliest object that has none, if that is likelier than a new object.
/// Bearers must be among the predictions.
void bind_proofs(Scores& scores, const UpdateContext& context);

/// Leaves each object one detection that is proved to be it, and drops markers that a person has overruled.
void drop_conflicting_proofs(const Belief& belief, std::vector<Detection>& detections);

/// Gives an object the name and the marker of its proof, if they are new.
void take_proof(const Belief& belief, const Detection& proof, Object& object);

}  // namespace lastseen
