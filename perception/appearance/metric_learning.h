#pragma once

#include <vector>

#include "core/embedding.h"
#include "core/projection.h"

namespace lastseen {

/// The stays that one sweep found. They were there at one time, and so are different objects.
using Contemporaries = std::vector<Embedding>;

/// Finds the directions in which different objects lie furthest apart, against how much views of one stay differ.
/// With few examples it tends to a random projection, which keeps distances roughly. It sets `mean` and `directions`.
/// There must be at least one example.
void learn_projection(const std::vector<Contemporaries>& sweeps, Projection& projection);

}  // namespace lastseen
