#pragma once

#include "core/shape_prior.h"
#include "perception/shapes/grid.h"

namespace lastseen::shaping {

using Code = Eigen::Matrix<float, ShapePrior::kCodeSize, 1>;

/// Fields are cut off at this part of the diagonal, so that the code is spent on the surface.
inline constexpr float kFieldReach = 0.07F;

/// A prior's grid for a box of `size` with the origin under its middle.
Grid prior_grid(const Point& size);

/// The signed distance field of a mesh, on the grid of its own bounding box.
Eigen::VectorXf field_of(const Mesh& mesh);

Eigen::VectorXf decode(const ShapePrior& prior, const Code& code);

/// A rod or a sheet that is thinner than a cell, or whose place is unsure, is only a valley in a field. This deepens
/// valleys until they have an inside.
Eigen::VectorXf with_thin_parts(const Eigen::VectorXf& field);

}  // namespace lastseen::shaping
