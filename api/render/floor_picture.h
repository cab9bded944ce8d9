#pragma once

#include "engine/search/advice.h"

namespace lastseen {

/// A PNG with y up, in which probability glows on the floor. It shows the walls of the map's floor plan, if it has one.
std::string floor_picture(const Queries& queries, const FloorGrid& grid, const std::string& map);

}  // namespace lastseen
