#include "tracker/baselines/paper_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "tracker/baselines/samplers.h"

namespace lastseen::paper {
namespace {

/// The columns of the paper's table I.
enum Fate { kStaysMeasured, kJumpsMeasured, kStays, kJumpsHere, kJumpsAway };

double bounded_exp(double logarithm) { return std::exp(std::clamp(logarithm, -100.0, 100.0)); }

double log_gaussian(double squares, double variance, double dims) {
  return -0.5 * (squares / variance + dims * std::log(2 * std::numbers::pi * variance));
}

/// One track of one target, carried forward to a visit. Likelihoods are ratios against clutter, which is uniform over
/// the room and over the features' range.
class Prediction {
 public:
  Prediction(const Track& track, const Visit& visit, int targets)
      : track_(track), visit_(visit), local_(visit.unmarked.size()), jumped_(visit.unmarked.size()) {
    const PaperOptions& options = visit.options.paper;
    const bool here = !track.adrift && track.room() == visit.room_index;
    const double h = 1.0 / visit.room_count;
    const double j = track.adrift ? 1 : options.tracks == "local" ? 0 : options.jump_chance;
    const double m = visit.covers(track) ? options.detection_chance : 0;
    prior_ << (here ? (1 - j) * m : 0), h * j * m, (1 - j) * (here ? 1 - m : 1), h * j * (1 - m), (1 - h) * j;
    variance_ = track.position_variance +
                (track.room() == visit.room_index ? options.process_noise_m * options.process_noise_m : 0);
    noise_ = options.measurement_noise_m * options.measurement_noise_m;

    const bool by_position = options.tracks != "features";
    const auto log_position = [&](double squares, double variance) {
      return by_position ? log_gaussian(squares, variance, 2) + std::log(visit.room.area) : 0;
    };
    double log_expected = 0;
    for (int i = 0; i < local_.size(); ++i) {
      const Detection& detection = *visit.unmarked[i];
      double log_look = 0;
      if (const double noise = visit.feature_noise(track, detection); noise > 0) {
        const FeatureSpace& space = visit.site.spaces.at(detection.feature.space);
        const auto dims = static_cast<double>(space.mean.size());
        const double log_range = 0.5 * (12 * (space.squares.array().cast<double>() / space.count + noise)).log().sum();
        const double variance = (track.appearance.look_variance + 1) * noise;
        log_look =
            log_gaussian((detection.feature.values - track.appearance.look).squaredNorm(), variance, dims) + log_range;
        log_expected = log_gaussian(0, 2 * variance, dims) + log_range;
      }
      jumped_[i] = bounded_exp(log_look);
      local_[i] = bounded_exp(
          log_look + log_position((detection.position - track.position).head<2>().squaredNorm(), variance_ + noise_));
    }
    // The mean, over its own sightings, of the density of all targets' sightings (section III-D).
    stand_in_ = bounded_exp(log_expected + log_position(0, 2 * (variance_ + noise_))) / targets;
  }

  void fill(Association& problem, int row) const {
    const double measured = prior_[kStaysMeasured] + prior_[kJumpsMeasured];
    problem.prior_measured[row] = measured;
    problem.likelihood.row(row) =
        (prior_[kStaysMeasured] * local_ + prior_[kJumpsMeasured] * jumped_).transpose() / std::max(measured, 1e-300);
    problem.stand_in[row] = stand_in_;
  }

  Fate draw_fate(int detection, Random& random) const {
    if (detection == kUnmeasured) return static_cast<Fate>(kStays + draw_index(prior_.tail<3>(), random));
    return static_cast<Fate>(
        draw_index(prior_.head<2>() * Eigen::Array2d(local_[detection], jumped_[detection]), random));
  }

  Track after(Fate fate, int index) const {
    Track track = track_;
    track.position_variance = static_cast<float>(variance_);
    if (fate == kJumpsAway) track.adrift = true;
    if (fate == kJumpsHere) {
      track.adrift = false;
      track.habits.places.front().room = visit_.room_index;
      track.position = visit_.room.centre + Vec3(0, 0, track.position.z());
      track.position_variance = static_cast<float>(visit_.room.area / 12);
    }
    if (index == kUnmeasured) return track;

    const Detection& detection = *visit_.unmarked[index];
    const bool filtered = fate == kStaysMeasured && visit_.options.paper.tracks != "features";
    const double gain = filtered ? variance_ / (variance_ + noise_) : 1;
    track.position += gain * (detection.position - track.position);
    track.position_variance = static_cast<float>(gain * noise_);
    if (visit_.feature_noise(track, detection) > 0) {
      Appearance& appearance = track.appearance;
      appearance.look_variance /= appearance.look_variance + 1;  // This is the gain too.
      appearance.look += appearance.look_variance * (detection.feature.values - appearance.look);
    }
    measure(track, visit_, detection);
    return track;
  }

 private:
  const Track& track_;
  const Visit& visit_;
  Eigen::Array<double, 5, 1> prior_;
  Eigen::ArrayXd local_;
  Eigen::ArrayXd jumped_;
  double variance_ = 0;
  double noise_ = 0;
  double stand_in_ = 0;
};

/// Equally likely particles over all groups, by systematic resampling of each.
Group resampled(const std::vector<const Group*>& groups, int count, Random& random) {
  Group joint{.particles = std::vector<Particle>(count)};
  for (const Group* group : groups) {
    std::vector<const Particle*> drawn;
    double reached = -random.uniform();
    for (const Particle& particle : group->particles) {
      for (reached += particle.weight * count; static_cast<double>(drawn.size()) < reached;) drawn.push_back(&particle);
    }
    drawn.resize(count, &group->particles.front());
    for (int i = count; i > 1; --i) std::swap(drawn[i - 1], drawn[random.below(i)]);
    for (std::size_t member = 0; member < group->objects.size(); ++member) {
      const Object& object = group->objects[member];
      if (object.name.empty()) continue;  // It was found under another model.
      joint.objects.push_back(object);
      for (int i = 0; i < count; ++i) joint.particles[i].tracks.push_back(drawn[i]->tracks[member]);
    }
  }
  return joint;
}

}  // namespace

void particle_filter(const Visit& visit, const std::vector<const Group*>& targets, Draft& draft) {
  const PaperOptions& options = visit.options.paper;
  Random random(visit.observation.sweep);
  const Group before = resampled(targets, visit.options.particles, random);
  const auto count = static_cast<int>(before.objects.size());
  std::vector<std::vector<Prediction>> predictions(count);
  for (int target = 0; target < count; ++target) {
    for (const Track& track : before.objects[target].tracks)
      predictions[target].emplace_back(track.absent() ? before.objects[target].likeliest() : track, visit, count);
  }

  Group group = before;
  for (Object& object : group.objects) object.tracks.clear();
  std::vector<std::map<std::tuple<int, Fate, int>, std::uint16_t>> known_tracks(count);
  Association problem{Eigen::ArrayXd(count), Eigen::ArrayXXd(count, visit.unmarked.size()), Eigen::ArrayXd(count)};
  for (Particle& particle : group.particles) {
    for (int target = 0; target < count; ++target) predictions[target][particle.tracks[target]].fill(problem, target);
    const Draw draw =
        options.sampler == "rejection"
            ? sample_by_rejection(problem, random)
            : sample_by_gibbs(problem, options.burn_in, options.sampler == "gibbs" ? 0 : options.burn_in, random);
    particle.weight = draw.log_weight;
    for (int target = 0; target < count; ++target) {
      const Prediction& prediction = predictions[target][particle.tracks[target]];
      const int detection = draw.detections[target];
      const Fate fate = prediction.draw_fate(detection, random);
      std::vector<Track>& tracks = group.objects[target].tracks;
      const auto [slot, added] =
          known_tracks[target].try_emplace({particle.tracks[target], fate, detection}, tracks.size());
      if (added) tracks.push_back(prediction.after(fate, detection));
      particle.tracks[target] = slot->second;
    }
  }
  const double heaviest = std::ranges::max(group.particles, {}, &Particle::weight).weight;
  for (Particle& particle : group.particles) particle.weight = bounded_exp(particle.weight - heaviest);
  prune(group, group.particles.size());

  for (const Group* old : targets) {
    draft.remove(*old);
    for (const Object& object : old->objects) {
      if (object.name.empty()) draft.add(alone(object));
    }
  }
  std::vector<int> members(count);
  std::iota(members.begin(), members.end(), 0);
  std::ranges::sort(members, {}, [&](int member) { return group.objects[member].serial; });
  draft.add(extract(group, members));
}

}  // namespace lastseen::paper
