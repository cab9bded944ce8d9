#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "core/sweep.h"
#include "formats/text/json.h"

namespace lastseen {

// What the manifests of sweeps and clips share.

/// Extra fields are let through, as robots add their own; but one may be a slip, so the first few are reported.
void note_unknown(const Field& field, std::initializer_list<const char*> known, std::vector<Warning>& warnings);
Visit read_visit(const Field& root);
std::string read_metadata(const Field& root);
/// `setting` names the limit in the error for more items.
std::vector<Field> bounded_items(const Field& list, int limit, std::string_view setting);
std::string read_image_name(const Field& field);

}  // namespace lastseen
