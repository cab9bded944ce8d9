#pragma once

#include <vector>

namespace lastseen {

/// How many of some things there are.
class Count {
 public:
  /// One more that may be there, independently of the others.
  void add(double chance);

  double expected() const;
  int likeliest() const;
  /// It is from `low` to `high` with a chance of at least 90%.
  int low() const;
  int high() const;
  double chance_of_at_most(int count) const;

 private:
  int least_with(double chance) const;

  std::vector<double> chances_{1};  ///< Of each number from `first_` on; those before and after are negligible.
  int first_ = 0;
};

}  // namespace lastseen
