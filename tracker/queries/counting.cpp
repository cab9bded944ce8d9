#include "tracker/queries/counting.h"

#include <algorithm>
#include <numeric>

namespace lastseen {

void Count::add(double chance) {
  constexpr double kNever = 1e-12;
  chance = std::clamp(chance, 0.0, 1.0);
  chances_.push_back(0);
  for (std::size_t i = chances_.size(); i-- > 0;)
    chances_[i] = chances_[i] * (1 - chance) + (i > 0 ? chances_[i - 1] * chance : 0);
  if (chances_.back() < kNever) chances_.pop_back();
  if (chances_.front() < kNever) {
    chances_.erase(chances_.begin());
    ++first_;
  }
}

double Count::expected() const {
  double sum = first_;
  for (std::size_t i = 0; i < chances_.size(); ++i) sum += static_cast<double>(i) * chances_[i];
  return sum;
}

int Count::likeliest() const {
  return first_ + static_cast<int>(std::ranges::max_element(chances_) - chances_.begin());
}

int Count::low() const { return least_with(0.05); }

int Count::high() const { return least_with(0.95); }

double Count::chance_of_at_most(int count) const {
  const auto end = std::clamp<std::ptrdiff_t>(count - first_ + 1, 0, std::ssize(chances_));
  return std::min(std::accumulate(chances_.begin(), chances_.begin() + end, 0.0), 1.0);
}

int Count::least_with(double chance) const {
  int count = first_;
  for (const double each : chances_) {
    if ((chance -= each) <= 0) break;
    ++count;
  }
  return count;
}

}  // namespace lastseen
