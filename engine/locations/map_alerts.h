#pragma once

#include "engine/locations/location_table.h"
#include "storage/derived/events.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// A location's latest sweeps say that its map has moved. It is read from them, so it lasts as long as they say so.
struct MapAlert {
  EventKind kind = EventKind::kMapShifted;  ///< Or kNoOverlap.
  LocationId location = 0;
  SweepRecord first;  ///< The sweep that it began with.
  std::string detail;
  std::string command;          ///< The `lastseen maps move` that cures it, with placeholders for what is not known.
  std::optional<MapMove> move;  ///< The same, if all of it is known.
};

/// Of that location alone, without those that were merged into it.
std::optional<MapAlert> map_alert_of(Database& database, const LocationTable& locations, LocationId location);
/// By the names of their locations.
std::vector<MapAlert> map_alerts(Database& database, const LocationTable& locations);

/// After a sweep has been stored as its location's newest. Adds an event if an alert begins with it.
void watch_map(Database& database, const Location& location, SweepRecord sweep);
/// An operator's word that a sweep which overlaps nothing is right all the same.
void confirm_disjoint(Database& database, const Location& location, const SweepRecord& sweep);

}  // namespace lastseen
