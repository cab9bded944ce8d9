#pragma once

#include <string>
#include <string_view>

#include "core/shape_prior.h"

namespace lastseen {

/// The first bytes of a prior's file. They hold its checksum, and so tell one prior from another.
inline constexpr std::size_t kPriorHeaderBytes = 32;
inline constexpr std::size_t kMostPriorBytes = 16U << 20U;

std::string write_prior(const ShapePrior& prior);

/// Checks the version, sizes, checksum and range of the numbers. `name` is for errors.
ShapePrior read_prior(std::string_view bytes, std::string_view name);

}  // namespace lastseen
