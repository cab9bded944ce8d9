#pragma once

#include <memory>

#include "engine/models/loading.h"
#include "perception/shapes/prior.h"

namespace lastseen {

// Trained priors lie in the models folder as shapes/LABEL.prior. Labels are compared in lower case.

/// The one trained for `label` or for the built-in label that it means, else the built-in one, else null. It reads
/// 8 MB or, the first time, trains for seconds. Throws for a damaged file.
std::shared_ptr<const ShapePrior> find_prior(const ModelOptions& options, std::string_view label);

/// Changes when what `find_prior` gives does; empty if that is null. It reads a few bytes, and does not throw.
std::string prior_version(const ModelOptions& options, std::string_view label);

/// Any text makes a plain name in shapes/. Throws for one that is empty or too long.
fs::path prior_path(const fs::path& models_folder, std::string_view label);
/// Readers find the old file or the new one, never a part.
void install_prior(const ShapePrior& prior, const fs::path& models_folder, std::string_view label);
ShapePrior load_prior(const fs::path& path);
/// In alphabetical order.
std::vector<std::string> trained_labels(const fs::path& models_folder);

}  // namespace lastseen
