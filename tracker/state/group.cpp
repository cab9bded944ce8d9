#include "tracker/state/group.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "core/disjoint_sets.h"

namespace lastseen {
namespace {

// A jump is often a thousand times less likely than a new object, until its old room is seen again.
constexpr double kMinTrackWeight = 2e-5;
constexpr double kMinDependence = 2e-5;
constexpr std::size_t kTrailLength = 8;

/// Joins equal particles, normalises, and puts the heaviest first.
void consolidate(std::vector<Particle>& particles) {
  std::ranges::stable_sort(particles, {}, &Particle::tracks);
  std::vector<Particle> distinct;
  double total = 0;
  for (Particle& particle : particles) {
    total += particle.weight;
    if (!distinct.empty() && distinct.back().tracks == particle.tracks) {
      distinct.back().weight += particle.weight;
    } else {
      distinct.push_back(std::move(particle));
    }
  }
  for (Particle& particle : distinct) particle.weight /= total;
  std::ranges::stable_sort(distinct, std::greater(), &Particle::weight);
  particles = std::move(distinct);
}

/// Sets the weights of one object's tracks and returns their indices, heaviest first.
std::vector<int> rank_tracks(Group& group, std::size_t member) {
  Object& object = group.objects[member];
  object.weights.assign(object.tracks.size(), 0);
  for (const Particle& particle : group.particles) object.weights[particle.tracks[member]] += particle.weight;
  std::vector<int> order(object.tracks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int track) { return object.weights[track]; });
  return order;
}

/// Lets the oldest stays leave the trails once the likeliest track has enough.
void shorten_trails(Object& object) {
  const std::vector<Sighting>& trail = object.likeliest().trail;
  std::size_t visits = 0;
  for (std::size_t i = trail.size(); i-- > 1 && visits < kTrailLength;) {
    if (trail[i - 1].time < trail[i].time && ++visits == kTrailLength) object.settled = trail[i - 1].time;
  }
  for (Track& track : object.tracks) {
    std::erase_if(track.trail, [&](const Sighting& sighting) { return sighting.time <= object.settled; });
  }
}

/// The total variation between the joint distribution of two objects' tracks and the product of their marginals.
double dependence(const Group& group, int a, int b) {
  const std::vector<double>& first = group.objects[a].weights;
  const std::vector<double>& second = group.objects[b].weights;
  if (first.size() == 1 || second.size() == 1) return 0;
  Eigen::MatrixXd gap = Eigen::VectorXd::Map(first.data(), std::ssize(first)) *
                        Eigen::RowVectorXd::Map(second.data(), std::ssize(second));
  for (const Particle& particle : group.particles) gap(particle.tracks[a], particle.tracks[b]) -= particle.weight;
  return gap.cwiseAbs().sum() / 2;
}

}  // namespace

const Track& Object::likeliest() const {
  const auto track = std::ranges::find(tracks, false, &Track::absent);
  return track == tracks.end() ? tracks.front() : *track;
}

void prune(Group& group, std::size_t max_tracks) {
  consolidate(group.particles);
  for (std::size_t member = 0; member < group.objects.size(); ++member) {
    const std::vector<int> order = rank_tracks(group, member);
    std::vector<bool> keep(order.size());
    for (std::size_t rank = 0; rank < std::min(order.size(), max_tracks); ++rank) {
      keep[order[rank]] = rank == 0 || group.objects[member].weights[order[rank]] >= kMinTrackWeight;
    }
    std::erase_if(group.particles, [&](const Particle& particle) { return !keep[particle.tracks[member]]; });
  }
  consolidate(group.particles);

  for (std::size_t member = 0; member < group.objects.size(); ++member) {
    const std::vector<int> order = rank_tracks(group, member);
    Object& object = group.objects[member];
    std::vector<Track> tracks;
    std::vector<double> weights;
    std::vector<std::uint16_t> renumbered(order.size());
    for (const int track : order) {
      if (object.weights[track] == 0) break;
      renumbered[track] = static_cast<std::uint16_t>(tracks.size());
      tracks.push_back(std::move(object.tracks[track]));
      weights.push_back(object.weights[track]);
    }
    object.tracks = std::move(tracks);
    object.weights = std::move(weights);
    shorten_trails(object);
    for (Particle& particle : group.particles) particle.tracks[member] = renumbered[particle.tracks[member]];
  }
}

Vote category_of(const Object& object) {
  if (!object.label.empty()) return {object.label, 1};
  const Guess guess = object.likeliest().category.fused();
  return !guess.empty() && guess.front().weight >= kLikelyCategory ? guess.front() : Vote();
}

Group alone(Object object) {
  Group group;
  for (std::size_t i = 0; i < object.weights.size(); ++i)
    group.particles.push_back({object.weights[i], {static_cast<std::uint16_t>(i)}});
  group.objects.push_back(std::move(object));
  return group;
}

Group extract(Group& group, const std::vector<int>& members) {
  Group part;
  for (const int member : members) part.objects.push_back(std::move(group.objects[member]));
  if (members.size() == 1) return alone(std::move(part.objects.front()));
  part.particles.reserve(group.particles.size());
  for (const Particle& particle : group.particles) {
    Particle& projected = part.particles.emplace_back(Particle{particle.weight, {}});
    projected.tracks.reserve(members.size());
    for (const int member : members) projected.tracks.push_back(particle.tracks[member]);
  }
  consolidate(part.particles);
  return part;
}

std::vector<Group> factorise(Group group, int max_size) {
  const auto count = static_cast<int>(group.objects.size());
  std::vector<std::tuple<double, int, int>> links;
  for (int a = 0; a < count; ++a) {
    for (int b = a + 1; b < count; ++b) {
      const double strength = dependence(group, a, b);
      if (strength > kMinDependence) links.emplace_back(-strength, a, b);
    }
  }
  std::ranges::sort(links);

  DisjointSets sets(count);
  std::vector<int> sizes(count, 1);
  for (const auto& [strength, a, b] : links) {
    const int joined = sizes[sets.find(a)] + sizes[sets.find(b)];
    if (sets.find(a) != sets.find(b) && joined <= max_size) sizes[sets.join(a, b)] = joined;
  }
  std::vector<Group> parts;
  for (std::vector<int>& members : sets.sets()) {
    std::ranges::sort(members, {}, [&](int member) { return group.objects[member].serial; });
    parts.push_back(extract(group, members));
  }
  return parts;
}

std::map<StayId, Sighting> recent_sightings(const Object& object) {
  double real = 0;
  for (std::size_t i = 0; i < object.tracks.size(); ++i)
    real += object.tracks[i].existence == 1 ? object.weights[i] * object.tracks[i].confidence : 0;
  // Tracks that were seen only once share what is left of the object's existence.
  double tentative = 0;
  for (std::size_t i = 0; i < object.tracks.size(); ++i) {
    if (!object.tracks[i].absent() && object.tracks[i].existence < 1) tentative += object.weights[i];
  }

  std::map<StayId, Sighting> sightings;
  for (std::size_t i = 0; i < object.tracks.size(); ++i) {
    const Track& track = object.tracks[i];
    if (track.absent()) continue;
    const double weight =
        object.weights[i] * (track.existence == 1 ? track.confidence : (object.existence - real) / tentative);
    for (const Sighting& sighting : track.trail) {
      const auto [entry, added] = sightings.try_emplace(sighting.stay, Sighting{sighting.stay, sighting.time, 0, 0});
      entry->second.probability += static_cast<float>(weight * sighting.probability);
      entry->second.identity += static_cast<float>(weight * sighting.probability) * sighting.identity;
    }
  }
  for (auto& [stay, sighting] : sightings) {
    if (sighting.probability > 0) sighting.identity = std::round(sighting.identity / sighting.probability * 100) / 100;
    sighting.probability = std::clamp(std::round(sighting.probability * 1000) / 1000, 0.0F, 1.0F);
  }
  std::erase_if(sightings, [](const auto& entry) { return entry.second.probability < 0.01F; });
  return sightings;
}

}  // namespace lastseen
