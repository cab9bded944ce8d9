#include "tracker/association/sampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lastseen {
namespace {

constexpr double kNegligibleWeight = 1e-7;  // Relative to the heaviest partial particle.

/// One step of one partial particle. Its weight includes the look-ahead, which is 1 once all objects are assigned.
struct Partial {
  double weight = 1;
  std::uint64_t taken = 0;  ///< A bit for each detection.
  int parent = 0;
  int particle = 0;  ///< Of the group being assigned.
  int detection = kMissed;
};

/// Keeps the heavy as they are, and a stratified sample of the light at one common weight.
void resample(std::vector<Partial>& partials, int count, Random& random) {
  if (partials.empty()) return;
  const double heaviest = std::ranges::max(partials, {}, &Partial::weight).weight;
  std::erase_if(partials, [&](const Partial& partial) { return partial.weight < heaviest * kNegligibleWeight; });
  for (Partial& partial : partials) partial.weight /= heaviest;
  if (std::ssize(partials) <= count) return;

  // Find the bar at which the chances of survival, min(1, weight / bar), sum to `count`.
  double bar = std::numeric_limits<double>::infinity();
  for (int heavy = -1;;) {
    int above = 0;
    double light = 0;
    for (const Partial& partial : partials) {
      above += partial.weight >= bar ? 1 : 0;
      light += partial.weight >= bar ? 0 : partial.weight;
    }
    if (above <= heavy || above >= count) break;
    heavy = above;
    bar = light / (count - heavy);
  }
  double credit = random.uniform() * bar;
  std::vector<Partial> survivors;
  for (Partial partial : partials) {
    if (partial.weight < bar) {
      credit += partial.weight;
      if (credit < bar) continue;
      credit -= bar;
      partial.weight = bar;
    }
    survivors.push_back(partial);
  }
  partials = std::move(survivors);
}

double entropy_term(double probability) { return probability > 0 ? -probability * std::log(probability) : 0; }

/// Even a sure cluster keeps some particles, for the unlikely accounts that later looks may bear out. The count doubles
/// with every two bits of doubt: the marginals overstate that, and more particles were measured to gain nothing.
int particles_for(const AssociationProblem& problem, const Marginals& marginals, int most) {
  constexpr double kFewest = 48;
  double entropy = 0;
  for (const std::vector<Particle>* particles : problem.groups) {
    for (const Particle& particle : *particles) entropy += entropy_term(particle.weight);
  }
  for (const std::vector<Marginals::Edge>& edges : marginals.edges) {
    double missed = 1;
    for (const Marginals::Edge& edge : edges) {
      entropy += entropy_term(edge.probability);
      missed -= edge.probability;
    }
    entropy += entropy_term(missed);
  }
  return static_cast<int>(std::min<double>(kFewest * std::exp(entropy / 2), most));
}

class Sampler {
 public:
  Sampler(const AssociationProblem& problem, int most, Random& random)
      : problem_(problem),
        random_(random),
        marginals_(propagate_beliefs(problem.targets, problem.detections)),
        count_(particles_for(problem, marginals_, most)) {
    // The claims on each detection by targets from each one on.
    const std::size_t targets = problem.targets.size();
    claims_from_.assign(targets + 1, std::vector<double>(problem.detections, 0));
    for (std::size_t i = targets; i-- > 0;) {
      claims_from_[i] = claims_from_[i + 1];
      for (const Marginals::Edge& edge : marginals_.edges[i]) claims_from_[i][edge.detection] += edge.claim;
    }
  }

  std::vector<AssociationHypothesis> run() {
    stages_ = {{Partial{}}};
    int first = 0;
    for (const std::vector<Particle>* particles : problem_.groups) {
      const auto members = static_cast<int>(particles->front().tracks.size());
      enter(*particles, first);
      for (int member = 0; member < members; ++member) assign(*particles, member, first + member);
      first += members;
    }
    return hypotheses();
  }

 private:
  /// For each track of a target, the weight that it can expect once the others have had their share.
  std::vector<double> look_ahead(int target) const {
    std::vector<double> free(problem_.detections, 0);
    for (const Marginals::Edge& edge : marginals_.edges[target]) free[edge.detection] = edge.free;
    std::vector<double> look_ahead_weights;
    for (const std::vector<Choice>& choices : problem_.targets[target].choices) {
      double sum = 1e-300;
      for (const Choice& choice : choices)
        sum += choice.weight * (choice.detection == kMissed ? 1 : free[choice.detection]);
      look_ahead_weights.push_back(sum);
    }
    return look_ahead_weights;
  }

  /// Pairs the partial particles with the prior particles of the next group.
  void enter(const std::vector<Particle>& particles, int first) {
    std::vector<double> weights(particles.size());
    std::ranges::transform(particles, weights.begin(), &Particle::weight);
    for (std::size_t member = 0; member < particles.front().tracks.size(); ++member) {
      const std::vector<double> look_ahead_weights = look_ahead(first + static_cast<int>(member));
      const double largest = std::ranges::max(look_ahead_weights);
      for (std::size_t i = 0; i < particles.size(); ++i)
        weights[i] *= look_ahead_weights[particles[i].tracks[member]] / largest;
    }
    std::vector<int> order(particles.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int i) { return weights[i]; });

    std::vector<Partial>& parents = stages_.back();
    std::ranges::stable_sort(parents, std::greater(), &Partial::weight);
    std::vector<Partial> next;
    for (int i = 0; i < std::ssize(parents); ++i) {
      // The pair of ranks (i, j) is outweighed by i * j others, so later ones need not be made.
      const std::size_t pairs = std::min<std::size_t>(order.size(), std::max(1, 4 * count_ / (i + 1)));
      for (std::size_t j = 0; j < pairs; ++j)
        next.push_back({parents[i].weight * weights[order[j]], parents[i].taken, i, order[j]});
    }
    push(std::move(next));
  }

  void assign(const std::vector<Particle>& particles, int member, int target) {
    const std::vector<double> look_ahead_weights = look_ahead(target);
    const std::vector<double>& before = claims_from_[target];
    const std::vector<double>& after = claims_from_[target + 1];
    const std::vector<Partial>& parents = stages_.back();
    std::vector<Partial> next;
    for (int i = 0; i < std::ssize(parents); ++i) {
      const Partial& parent = parents[i];
      const int track = particles[parent.particle].tracks[member];
      // Taking a detection costs what later objects lose by it. This object's part of that now becomes exact.
      double weight = parent.weight / look_ahead_weights[track];
      for (const Marginals::Edge& edge : marginals_.edges[target]) {
        if ((parent.taken >> edge.detection & 1U) != 0)
          weight *= (1 + before[edge.detection]) / (1 + after[edge.detection]);
      }
      for (const Choice& choice : problem_.targets[target].choices[track]) {
        const std::uint64_t bit = choice.detection == kMissed ? 0 : std::uint64_t{1} << choice.detection;
        if ((parent.taken & bit) != 0 || choice.weight <= 0) continue;
        const double cost = bit == 0 ? 1 : 1 + after[choice.detection];
        next.push_back({weight * choice.weight / cost, parent.taken | bit, i, parent.particle, choice.detection});
      }
    }
    push(std::move(next));
  }

  void push(std::vector<Partial> partials) {
    resample(partials, count_, random_);
    stages_.push_back(std::move(partials));
  }

  std::vector<AssociationHypothesis> hypotheses() const {
    double total = 0;
    for (const Partial& last : stages_.back()) total += last.weight;
    std::vector<AssociationHypothesis> result;
    const std::size_t targets = problem_.targets.size();
    for (const Partial& last : stages_.back()) {
      AssociationHypothesis hypothesis{last.weight / total, std::vector<int>(targets), std::vector<int>(targets)};
      const Partial* step = &last;
      std::size_t stage = stages_.size() - 1;
      std::size_t target = targets;
      for (auto group = problem_.groups.rbegin(); group != problem_.groups.rend(); ++group) {
        const Particle& particle = (**group)[step->particle];
        for (std::size_t member = particle.tracks.size(); member-- > 0;) {
          hypothesis.tracks[--target] = particle.tracks[member];
          hypothesis.detections[target] = step->detection;
          step = &stages_[--stage][step->parent];
        }
        step = &stages_[--stage][step->parent];
      }
      result.push_back(std::move(hypothesis));
    }
    return result;
  }

  const AssociationProblem& problem_;
  Random& random_;
  Marginals marginals_;
  int count_;
  std::vector<std::vector<double>> claims_from_;
  std::vector<std::vector<Partial>> stages_;
};

}  // namespace

std::vector<AssociationHypothesis> sample_hypotheses(const AssociationProblem& problem, int most, Random& random) {
  return Sampler(problem, most, random).run();
}

}  // namespace lastseen
