#pragma once

#include "tracker/baselines/targets.h"

namespace lastseen::paper {

/// The Rao-Blackwellised particle filter of section III-B: one set of particles over all targets.
void particle_filter(const Visit& visit, const std::vector<const Group*>& targets, Draft& draft);

/// The baseline of section IV-C, after GATMO: a target that has not moved keeps its detection, and any other takes the
/// unexplained detection that looks most like it, if that is near enough.
void gatmo(const Visit& visit, const std::vector<const Group*>& targets, Draft& draft);

}  // namespace lastseen::paper
