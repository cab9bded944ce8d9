#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/mesh.h"
#include "core/shape_prior.h"

namespace lastseen {

inline constexpr int kFewestTrainingMeshes = 3;
inline constexpr int kMostTrainingMeshes = 1000;

/// Whether a mesh has area, and some extent along each axis.
bool can_train_on(const Mesh& mesh);

/// The meshes have z up. They may have any scale and winding, have holes, and face any way.
ShapePrior train_prior(const std::vector<Mesh>& upright_meshes,
                       const std::function<void(int done, int total)>& progress = {});

/// Trained on generated shapes at first use, from any thread. Null for a label that has none.
const ShapePrior* built_in_prior(std::string_view label);
/// Without their synonyms.
std::vector<std::string> built_in_labels();
/// The one of those that `label` means, or empty. It trains nothing.
std::string built_in_label(std::string_view label);
/// Raise it when the generated shapes or the training change.
inline constexpr int kBuiltInPriorVersion = 1;

/// The surface that a code stands for, in a box of `size` with the origin under its middle. All zeros is the mean.
Mesh decode_mesh(const ShapePrior& prior, const Eigen::VectorXf& code, const Point& size);

}  // namespace lastseen
