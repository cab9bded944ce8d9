#include "tracker/gallery.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace lastseen {
namespace {

std::size_t label_code(const std::string& label) { return label.empty() ? 0 : std::hash<std::string>()(label); }

}  // namespace

void Gallery::insert(const Object& object) {
  const Track& track = object.likeliest();
  const Eigen::VectorXf& look = track.appearance.look;
  const float variance = 1 + track.appearance.look_variance;
  Shelf& shelf = shelves_[track.appearance.space];
  slots_[object.id] = shelf.entries.size();
  shelf.entries.push_back(
      {object.id, object.serial, label_code(track.label), 1 / variance,
       static_cast<float>(look.size()) * std::log(variance) - 2 * std::log(object.unsettled + 1e-6F)});
  shelf.looks.insert(shelf.looks.end(), look.begin(), look.end());
}

void Gallery::erase(const Object& object) {
  const Appearance& appearance = object.likeliest().appearance;
  Shelf& shelf = shelves_.at(appearance.space);
  const std::size_t slot = slots_.at(object.id);
  const std::ptrdiff_t dims = appearance.look.size();
  if (slot + 1 < shelf.entries.size()) {
    shelf.entries[slot] = shelf.entries.back();
    std::copy(shelf.looks.end() - dims, shelf.looks.end(), shelf.looks.data() + slot * dims);
    slots_[shelf.entries[slot].id] = slot;
  }
  shelf.entries.pop_back();
  shelf.looks.resize(shelf.looks.size() - dims);
  slots_.erase(object.id);
}

std::vector<ObjectId> Gallery::search(const Detection& detection, float noise_variance, int count) const {
  const auto found = shelves_.find(detection.feature.space);
  if (found == shelves_.end() || count == 0) return {};
  const Shelf& shelf = found->second;
  const Eigen::VectorXf& feature = detection.feature.values;
  const std::size_t label = label_code(detection.label);
  constexpr float kOtherLabel = 11;

  // The cost is minus twice the log of a Gaussian likelihood times the chance of having moved.
  std::priority_queue<std::tuple<float, std::int64_t, ObjectId>> best;
  float bar = std::numeric_limits<float>::infinity();
  const float* look = shelf.looks.data();
  for (const Entry& entry : shelf.entries) {
    const float squares = (Eigen::VectorXf::Map(look, feature.size()) - feature).squaredNorm();
    look += feature.size();
    const bool conflict = label != 0 && entry.label != 0 && label != entry.label;
    const float cost = squares * entry.precision / noise_variance + entry.bias + (conflict ? kOtherLabel : 0);
    if (!(cost <= bar)) continue;
    best.emplace(cost, entry.serial, entry.id);
    if (std::ssize(best) > count) {
      best.pop();
      bar = std::get<float>(best.top());
    }
  }
  std::vector<ObjectId> ids(best.size());
  for (; !best.empty(); best.pop()) ids[best.size() - 1] = std::get<2>(best.top());
  return ids;
}

std::size_t Gallery::size(const std::string& space) const {
  const auto found = shelves_.find(space);
  return found == shelves_.end() ? 0 : found->second.entries.size();
}

}  // namespace lastseen
