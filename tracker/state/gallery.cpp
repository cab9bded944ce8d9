#include "tracker/state/gallery.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace lastseen {
namespace {

std::size_t label_code(const std::string& label) { return label.empty() ? 0 : std::hash<std::string>()(label); }

/// The index and squared distance of each packed vector that is within `limit` of a point. This is the innermost loop
/// of a large site, so it works in blocks of a fixed size and touches nothing else.
std::vector<std::pair<std::uint32_t, float>> within(const std::vector<float>& packed, std::size_t count,
                                                    const Eigen::VectorXf& point, float limit) {
  using Block = Eigen::Array<float, 8, 1>;
  const Eigen::Index dims = point.size();
  const float* centre = point.data();
  std::vector<std::pair<std::uint32_t, float>> found(count);
  std::size_t kept = 0;
  const float* row = packed.data();
  for (std::uint32_t index = 0; index < count; ++index, row += dims) {
    Eigen::Array4f sums = Eigen::Array4f::Zero();
    Eigen::Index i = 0;
    for (; i + 8 <= dims; i += 8) {
      const Block squares = (Block::Map(row + i) - Block::Map(centre + i)).square();
      sums += squares.head<4>() + squares.tail<4>();
    }
    float sum = sums.sum();
    for (; i < dims; ++i) sum += (row[i] - centre[i]) * (row[i] - centre[i]);
    // Without a branch, which could not be predicted.
    found[kept] = {index, sum};
    kept += static_cast<std::size_t>(sum <= limit);
  }
  found.resize(kept);
  return found;
}

/// The variance of looks within a kind: its posterior mean, given the variance that was measured with some degrees of
/// freedom and the part of that which is only noise. Things are often made identical, so 0 has a weight of its own.
float spread_in_kind(double measured, double freedom, double of_noise) {
  constexpr int kSteps = 28;
  using Grid = Eigen::Array<double, kSteps, 1>;
  Grid spread = Grid::LinSpaced(std::log(0.015), std::log(6.0)).exp();
  Grid prior = spread.pow(1.5);
  spread[0] = 0;
  prior[0] = prior.sum() / 20;
  const Grid fit = -freedom / 2 * ((spread + of_noise).log() + measured / (spread + of_noise));
  const Grid posterior = prior * (fit - fit.maxCoeff()).exp();
  return static_cast<float>((posterior * spread).sum() / posterior.sum());
}

}  // namespace

void Gallery::insert(const Object& object) {
  const Track& track = object.likeliest();
  const Eigen::VectorXf& look = track.appearance.look;
  const float variance = track.appearance.look_variance;
  Shelf& shelf = shelves_[track.appearance.space];
  slots_[object.id] = shelf.entries.size();
  shelf.entries.push_back({object.id, object.serial, label_code(track.label), variance, std::log(1 + variance),
                           -2 * std::log(object.unsettled + 1e-6F), object.existence > 0.5});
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

Kin Gallery::describe(const Shelf& shelf, std::vector<std::size_t>& slots, const Feature& feature,
                      float noise_variance) {
  const Eigen::Index dims = feature.values.size();
  constexpr std::size_t kDescribedBy = 64;
  Kin kin{.count = static_cast<float>(slots.size()), .noise_variance = noise_variance};
  if (slots.empty()) return kin;
  // The oldest are the best known. Slots depend on restarts, so they must not decide the order of a sum.
  const std::size_t used = std::min(slots.size(), kDescribedBy);
  std::ranges::partial_sort(slots, slots.begin() + static_cast<std::ptrdiff_t>(used), {},
                            [&](std::size_t slot) { return shelf.entries[slot].serial; });
  const auto members = static_cast<float>(used);
  kin.mean.setZero(dims);
  float look_variance = 0;
  for (std::size_t i = 0; i < used; ++i) {
    kin.members.push_back(shelf.entries[slots[i]].id);
    kin.mean += shelf.look(slots[i], dims) / members;
    look_variance += shelf.entries[slots[i]].variance / members;
  }
  float squares = 0;
  for (std::size_t i = 0; i < used; ++i) squares += (shelf.look(slots[i], dims) - kin.mean).squaredNorm();
  const float freedom = (members - 1) * static_cast<float>(dims);
  // Much of a camera's noise is the light, which things share. So their looking alike in it says little.
  const float worth = has_color(feature.space) ? (members - 1) * kShapeComponents : freedom;
  if (freedom > 0) kin.variance = spread_in_kind(squares / noise_variance / freedom, worth, look_variance);
  kin.mean_variance = (kin.variance + look_variance) / members;
  kin.alike = used > 1 && kin.variance * static_cast<float>(dims) < 0.6F;
  return kin;
}

// By the cost that `search` uses. The noise of a shape's components is 1.
std::vector<ObjectId> Gallery::alike_in_shape(const Feature& feature, int count, std::int64_t before) const {
  std::vector<std::tuple<float, std::int64_t, ObjectId>> ranked;
  for (const auto& [space, shelf] : shelves_) {
    if (shelf.entries.empty() || !share_only_shape(space, feature.space)) continue;
    const Eigen::Index dims = std::ssize(shelf.looks) / std::ssize(shelf.entries);
    for (std::size_t slot = 0; slot < shelf.entries.size(); ++slot) {
      const Entry& entry = shelf.entries[slot];
      if (entry.serial >= before) continue;
      const float squares =
          (shelf.look(slot, dims).head<kShapeComponents>() - feature.values.head<kShapeComponents>()).squaredNorm();
      ranked.emplace_back(squares / (1 + entry.variance) + kShapeComponents * entry.log_variance + entry.bias,
                          entry.serial, entry.id);
    }
  }
  std::vector<ObjectId> best(std::min<std::size_t>(count, ranked.size()));
  std::ranges::partial_sort(ranked, ranked.begin() + std::ssize(best));
  for (std::size_t i = 0; i < best.size(); ++i) best[i] = std::get<2>(ranked[i]);
  return best;
}

Gallery::Matches Gallery::search(const Feature& feature, const std::string& label, const FeatureLikelihood& likelihood,
                                 int count, std::int64_t before) const {
  constexpr float kOtherLabel = 11;
  constexpr float kNear = 1.6F;
  const std::vector<ObjectId> by_shape = alike_in_shape(feature, count, before);
  const auto found = shelves_.find(feature.space);
  if (found == shelves_.end()) return {.candidates = by_shape};
  const Shelf& shelf = found->second;
  const Eigen::Index dims = feature.values.size();
  const std::size_t code = label_code(label);
  const float noise = likelihood.noise_variance();
  const float reach = likelihood.kin_reach();
  // Beyond any kin, and far into the tail of two sightings of one object.
  const auto components = static_cast<float>(dims);
  const float out_of_question = std::max(reach, 2 * noise * (components + 6 * std::sqrt(2 * components) + 20));

  // The cost is minus twice the log of a Gaussian likelihood times the chance of having moved.
  std::priority_queue<std::tuple<float, std::int64_t, ObjectId>> best;
  float bar = std::numeric_limits<float>::infinity();
  const auto offer = [&](const Entry& entry, float cost) {
    if (!(cost <= bar) || count == 0) return;
    best.emplace(cost, entry.serial, entry.id);
    if (std::ssize(best) <= count) return;
    best.pop();
    bar = std::get<float>(best.top());
  };
  const auto plain_cost = [&](const Entry& entry, float squares) {
    return squares / (noise * (1 + entry.variance)) + components * entry.log_variance + entry.bias;
  };
  std::vector<std::pair<std::size_t, float>> near;
  std::vector<std::size_t> nearest;
  for (const auto& [slot, squares] : within(shelf.looks, shelf.entries.size(), feature.values, out_of_question)) {
    const Entry& entry = shelf.entries[slot];
    if (entry.serial >= before) continue;
    const bool conflict = code != 0 && entry.label != 0 && code != entry.label;
    if (entry.real && !conflict && (dims > 0 ? squares < kNear * reach : code == entry.label)) {
      near.emplace_back(slot, squares);
      if (squares <= reach) nearest.push_back(slot);
    } else {
      offer(entry, plain_cost(entry, squares) + (conflict ? kOtherLabel : 0));
    }
  }

  // The nearest lean towards the feature, so they only say where to look for its kind.
  Matches matches{describe(shelf, nearest, feature, noise), {}};
  std::vector<std::size_t> kin;
  for (const auto& [slot, squares] : near) {
    if (matches.kin.holds(shelf.look(slot, dims), shelf.entries[slot].variance)) {
      kin.push_back(slot);
    } else {
      offer(shelf.entries[slot], plain_cost(shelf.entries[slot], squares));
    }
  }
  matches.kin = describe(shelf, kin, feature, noise);
  for (const std::size_t slot : kin) {
    const Entry& entry = shelf.entries[slot];
    const auto [pull, variance] = matches.kin.shrinkage(entry.variance);
    const float squares =
        ((1 - pull) * shelf.look(slot, dims) + pull * matches.kin.mean - feature.values).squaredNorm();
    const float total = variance + likelihood.own_variance();
    offer(entry, squares / (noise * total) + components * std::log(total) + entry.bias);
  }
  matches.candidates.resize(best.size());
  for (; !best.empty(); best.pop()) matches.candidates[best.size() - 1] = std::get<2>(best.top());
  matches.candidates.insert(matches.candidates.end(), by_shape.begin(), by_shape.end());
  return matches;
}

}  // namespace lastseen
