#include "tracker/association/proofs.h"

#include <algorithm>
#include <set>

namespace lastseen {
namespace {

bool is_proof(const Detection& detection) {
  return !detection.name.empty() || !detection.marker.empty() || detection.apart;
}

/// Takes the `reserved` detections from all but the objects that they prove, which are left nothing else.
void reserve(Scores& scores, const UpdateContext& context, const std::vector<bool>& reserved) {
  for (std::size_t i = 0; i < scores.predictions.size(); ++i) {
    Scores::TargetPrediction& prediction = scores.predictions[i];
    for (std::size_t track = 0; track < prediction.updates.size(); ++track) {
      std::vector<Choice>& choices = scores.targets[i].choices[track];
      if (prediction.proof == nullptr) {
        std::erase_if(choices,
                      [&](const Choice& each) { return each.detection != kMissed && reserved[each.detection]; });
        continue;
      }
      const auto detection = static_cast<int>(prediction.proof - context.observation.detections.data());
      const auto choice = std::ranges::find(choices, detection, &Choice::detection);
      // Even a track that could not have got here does, if none could.
      const double weight = std::max(choice == choices.end() ? 0 : choice->weight, 1e-40);
      choices = {{kMissed, 0}, {detection, prediction.object->tracks[track].absent() ? 0 : weight}};
      prediction.concerned = true;
    }
  }
  scores.propagate();
}

}  // namespace

void bind_proofs(Scores& scores, const UpdateContext& context) {
  const std::vector<Detection>& detections = context.observation.detections;
  if (std::ranges::none_of(detections, is_proof)) return;
  std::vector<bool> reserved(detections.size());
  std::map<ObjectId, const Detection*> proofs;
  for (std::size_t index = 0; index < detections.size(); ++index) {
    const auto bearer = context.belief.bearer_of(detections[index]);
    if (bearer) proofs[*bearer] = &detections[index];
    reserved[index] = bearer || detections[index].apart;
  }
  for (Scores::TargetPrediction& prediction : scores.predictions) {
    if (const auto proof = proofs.find(prediction.object->id); proof != proofs.end()) prediction.proof = proof->second;
  }
  reserve(scores, context, reserved);

  std::vector<std::tuple<double, std::size_t, int>> offers;
  for (std::size_t i = 0; i < scores.predictions.size(); ++i) {
    const Object& object = *scores.predictions[i].object;
    for (const Marginals::Edge& edge : scores.marginals.edges[i]) {
      const Detection& detection = detections[edge.detection];
      if (is_proof(detection) && (detection.name.empty() || object.name.empty()) &&
          (detection.marker.empty() || object.marker.empty()) &&
          edge.probability > scores.marginals.unclaimed[edge.detection] * scores.newborn[edge.detection])
        offers.emplace_back(-edge.probability, i, edge.detection);
    }
  }
  std::ranges::sort(offers);
  for (const auto& [strength, i, index] : offers) {
    if (reserved[index] || scores.predictions[i].proof != nullptr) continue;
    scores.predictions[i].proof = &detections[index];
    reserved[index] = true;
  }
  for (std::size_t index = 0; index < detections.size(); ++index) {
    reserved[index] = is_proof(detections[index]);
    if (reserved[index]) scores.newborn[index] = 1;
  }
  reserve(scores, context, reserved);
}

void drop_conflicting_proofs(const Belief& belief, std::vector<Detection>& detections) {
  // Two names may stand for one object after a merge, and it cannot be two detections.
  std::set<ObjectId> bearers;
  for (Detection& detection : detections) {
    if (belief.names().contains(detection.name) && !bearers.insert(belief.bearer_of(detection).value_or(0)).second)
      detection.name.clear();
  }
  std::set<std::string> markers;
  for (Detection& detection : detections) {
    if (detection.marker.empty()) continue;
    const auto bearer = belief.bearer_of(detection);
    const bool is_free = belief.markers().contains(detection.marker) ? bearer && bearers.insert(*bearer).second
                                                                     : markers.insert(detection.marker).second;
    if (!is_free) detection.marker.clear();
  }
}

void take_proof(const Belief& belief, const Detection& proof, Object& object) {
  if (object.name.empty() && !belief.names().contains(proof.name)) object.name = proof.name;
  if (object.marker.empty() && !belief.markers().contains(proof.marker)) object.marker = proof.marker;
  object.identify();
}

}  // namespace lastseen
