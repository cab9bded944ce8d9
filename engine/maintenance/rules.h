#pragma once

#include "engine/queries/queries.h"
#include "storage/admin/rules.h"

namespace lastseen {

/// The object that a rule is about; null if it is about none, or that has been forgotten.
const Object* subject_of(const Queries& queries, const Rule& rule);

/// What a rule's threshold is held against: the chance that its object is elsewhere or its stock wrong, or the hours
/// since its location was swept. Nothing if its object has been forgotten.
std::optional<double> reading_of(const Queries& queries, const Rule& rule, Time at);

/// Adds an event for each rule that has begun or ceased to hold.
void check_rules(const QuerySources& sources, Time at);

}  // namespace lastseen
