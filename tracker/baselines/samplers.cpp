#include "tracker/baselines/samplers.h"

#include <algorithm>
#include <cmath>

namespace lastseen::paper {
namespace {

/// The paper would wait for ever when two targets are sure of one detection. After this many rejections, a target
/// draws among the detections that are left.
constexpr int kMaxRejections = 200;

/// Draws one or two targets anew, given the others. Choices count from 1 for the detections, with 0 for none.
void redraw(const Association& problem, int a, int b, std::vector<int>& detections, Random& random) {
  const Eigen::Index count = problem.likelihood.cols();
  Eigen::ArrayXd free = Eigen::ArrayXd::Ones(count);
  for (int target = 0; target < std::ssize(detections); ++target) {
    if (target != a && target != b && detections[target] != kUnmeasured) free[detections[target]] = 0;
  }
  const double left = free.sum();
  const auto weights_of = [&](int target, double among) {
    Eigen::ArrayXd weights(count + 1);
    weights[0] = 1 - problem.prior_measured[target];
    weights.tail(count) =
        problem.prior_measured[target] * problem.likelihood.row(target).transpose() * free / std::max(among, 1.0);
    return weights;
  };
  Eigen::ArrayXd first = weights_of(a, left);
  if (a != b) {
    // Each choice of the first is weighed by all that the second could then do.
    first[0] *= weights_of(b, left).sum();
    const Eigen::ArrayXd second = weights_of(b, left - 1);
    for (Eigen::Index i = 1; i <= count; ++i) first[i] *= second.head(i).sum() + second.tail(count - i).sum();
  }
  detections[a] = draw_index(first, random) - 1;
  if (a == b) return;
  if (detections[a] != kUnmeasured) free[detections[a]] = 0;
  detections[b] = draw_index(weights_of(b, free.sum()), random) - 1;
}

}  // namespace

int draw_index(const Eigen::Ref<const Eigen::ArrayXd>& weights, Random& random) {
  double left = random.uniform() * weights.sum();
  int last = 0;
  for (int i = 0; i < weights.size() && left >= 0; ++i) {
    if (weights[i] <= 0) continue;
    last = i;
    left -= weights[i];
  }
  return last;
}

Draw sample_by_rejection(const Association& problem, Random& random) {
  const Eigen::Index targets = problem.likelihood.rows();
  const Eigen::Index count = problem.likelihood.cols();
  Eigen::ArrayXXd proposals(count + 1, targets);
  proposals.row(0) = ((1 - problem.prior_measured) * problem.stand_in).transpose();
  proposals.bottomRows(count) = (problem.likelihood.colwise() * problem.prior_measured).transpose() /
                                static_cast<double>(std::max<Eigen::Index>(count, 1));
  Draw draw{{}, proposals.colwise().sum().log().sum()};
  for (int rejections = 0; std::ssize(draw.detections) < targets;) {
    const Eigen::Index target = std::ssize(draw.detections);
    const int detection = draw_index(proposals.col(target), random) - 1;
    if (detection == kUnmeasured || std::ranges::count(draw.detections, detection) == 0) {
      draw.detections.push_back(detection);
    } else if (++rejections < kMaxRejections) {
      draw.detections.clear();
    } else {
      proposals(detection + 1, target) = 0;
    }
  }
  return draw;
}

Draw sample_by_gibbs(const Association& problem, int burn_in, int weighing, Random& random) {
  Draw draw = sample_by_rejection(problem, random);
  const auto targets = static_cast<int>(draw.detections.size());
  Eigen::ArrayXd log_inverses = Eigen::ArrayXd::Zero(weighing);
  for (int iteration = -burn_in; iteration < weighing; ++iteration) {
    const int a = random.below(targets);
    redraw(problem, a, (a + 1 + random.below(targets - 1)) % targets, draw.detections, random);
    for (int target = 0; target < targets && iteration >= 0; ++target) {
      if (draw.detections[target] != kUnmeasured)
        log_inverses[iteration] -= std::log(problem.likelihood(target, draw.detections[target]));
    }
  }
  if (weighing > 0) {
    const double largest = log_inverses.maxCoeff();
    draw.log_weight = -largest - std::log((log_inverses - largest).exp().mean());
  }
  return draw;
}

}  // namespace lastseen::paper
