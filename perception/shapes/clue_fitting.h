#pragma once

#include "perception/shapes/clues.h"
#include "perception/shapes/completion.h"

namespace lastseen::shaping {

/// How many independent readings all the clues are worth, against the prior.
inline constexpr float kReadings = 300;

struct Attempt {
  Guess guess;
  int example = 0;  ///< Of the prior, from which it started.
  float cost = 0;
};

/// Gauss-Newton on yaw, place and size.
void fit_placement(const ShapeClues& observed, const ShapePrior& prior, const Eigen::VectorXf& field, int steps,
                   Attempt& attempt);

/// One Gauss-Newton step on the code, from the clues of some witnesses, with a pull towards `usual`.
Code fit_code(const ShapeClues& observed, const ShapePrior& prior, const Guess& guess, const Eigen::VectorXf& field,
              const Code& usual, std::uint64_t witnesses);

}  // namespace lastseen::shaping
