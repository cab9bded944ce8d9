#pragma once

#include <Eigen/Core>

#include "core/votes.h"

namespace lastseen {

/// What models make of the pictures of one stay.
struct Embedding {
  Eigen::VectorXf look;     ///< Of unit length, for telling things apart; empty without a picture.
  Eigen::VectorXf spread;   ///< How one view differs from the mean of all views; empty if there is only one.
  Eigen::VectorXf meaning;  ///< Of unit length, for comparing with words; empty without a model of both.
};

/// What a stay seems to be.
struct Labels {
  Guess category;
  Guess color;
};

}  // namespace lastseen
