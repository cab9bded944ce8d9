#include "engine/search/advice.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr double kMaxCellsAlong = 500;
constexpr double kGridMarginM = 1;

Vec2 on_map(const LocationTable& locations, const Hypothesis& hypothesis) {
  return (locations.at(hypothesis.location).map_from_local() * hypothesis.position).head<2>();
}

/// The given or seen outlines of a location and of those merged into it.
std::vector<Polygon> floors_of(const Queries& queries, LocationId head) {
  std::vector<Polygon> floors;
  for (const LocationId id : queries.locations().family_of(head)) {
    const Location& location = queries.locations().at(id);
    const auto room = queries.belief().room_of(id);
    const Polygon& outline =
        location.outline.empty() && room ? queries.belief().rooms()[*room]->outline : location.outline;
    if (!outline.empty()) floors.push_back(moved(location.map_from_local(), outline));
  }
  return floors;
}

Eigen::AlignedBox2d bounds_of_all(const std::vector<Polygon>& floors) {
  Eigen::AlignedBox2d bounds;
  for (const Polygon& floor : floors) bounds.extend(bounds_of(floor));
  return bounds;
}

/// Shares out a probability among the cells in a box, in proportion to `weight` at their middles.
void spread(FloorGrid& grid, const Eigen::AlignedBox2d& box, double probability, const auto& weight) {
  const auto cell_of = [&](const Vec2& point) -> Eigen::Array2i {
    return ((point - grid.origin) / grid.cell_m)
        .array()
        .max(0)
        .min(Eigen::Array2d(grid.cells.width - 1, grid.cells.height - 1))
        .template cast<int>();
  };
  const Eigen::Array2i low = cell_of(box.min());
  const Eigen::Array2i high = cell_of(box.max());
  std::vector<std::pair<int, double>> weights;
  double total = 0;
  for (int v = low.y(); v <= high.y(); ++v) {
    for (int u = low.x(); u <= high.x(); ++u) {
      // Never quite zero, so that a place smaller than a cell keeps its probability.
      total += weights
                   .emplace_back(v * grid.cells.width + u,
                                 1e-12 + weight(u, v, grid.origin + grid.cell_m * Vec2(u + 0.5, v + 0.5)))
                   .second;
    }
  }
  for (const auto& [cell, share] : weights) grid.cells[cell] += probability * share / total;
}

std::vector<SearchStop> plan_for(const Queries& queries, const std::vector<Census::Thing>& things,
                                 const Waypoint& start, const TravelCosts& costs) {
  const LocationTable& locations = queries.locations();
  struct Prospects {
    double none = 1;
    std::pair<double, const Hypothesis*> best{0, nullptr};
    std::vector<std::pair<std::size_t, double>> chances;  // Of each thing that may be there.
  };
  std::map<LocationId, Prospects> rooms;
  for (std::size_t i = 0; i < things.size(); ++i) {
    for (const auto& [location, chance] : things[i].where.locations) {
      rooms[location].none *= 1 - things[i].chance * chance;
      rooms[location].chances.emplace_back(i, things[i].chance * chance);
    }
    for (const Hypothesis& place : things[i].where.hypotheses) {
      auto& best = rooms[locations.head_of(place.location).id].best;
      if (things[i].chance * place.probability > best.first) best = {things[i].chance * place.probability, &place};
    }
  }
  std::vector<LocationId> heads;
  std::vector<SearchSpot> spots;
  for (const Location& location : locations.all()) {
    const auto room = rooms.find(location.id);
    if (room == rooms.end() || room->second.none > 0.9991) continue;
    // A location that was only ever seen empty, without an outline, has no place to aim for.
    Waypoint waypoint = middle_of(queries, location.id).value_or(Waypoint{location.map(), start.position});
    const Hypothesis* best = room->second.best.second;
    if (best != nullptr && best->basis != Basis::kRoom) waypoint.position = on_map(locations, *best);
    heads.push_back(location.id);
    spots.push_back({waypoint, 1 - room->second.none});
  }
  std::vector<SearchStop> stops;
  SearchStop last{.waypoint = start};
  Eigen::ArrayXd unfound = Eigen::ArrayXd::Ones(std::ssize(things));
  for (const int i : search_order(start, spots, costs, things.size() > 1 ? Sought::kAny : Sought::kOne)) {
    for (const auto& [thing, chance] : rooms[heads[i]].chances) unfound[static_cast<Eigen::Index>(thing)] -= chance;
    last = {heads[i], spots[i].waypoint, spots[i].probability, 1 - unfound.max(0).prod(),
            last.seconds + costs.seconds(last.waypoint, spots[i].waypoint)};
    stops.push_back(last);
  }
  return stops;
}

}  // namespace

std::optional<Waypoint> middle_of(const Queries& queries, LocationId location) {
  const Eigen::AlignedBox2d bounds = bounds_of_all(floors_of(queries, location));
  return bounds.isEmpty() ? std::nullopt
                          : std::optional(Waypoint{queries.locations().at(location).map(), bounds.center()});
}

std::vector<SearchStop> search_plan(const Queries& queries, const Answer& answer, const Waypoint& start,
                                    const TravelCosts& costs) {
  return plan_for(queries, {{nullptr, 1, answer}}, start, costs);
}

std::vector<SearchStop> search_plan(const Queries& queries, const Census& census, const Waypoint& start,
                                    const TravelCosts& costs) {
  return plan_for(queries, census.things, start, costs);
}

std::vector<NearThing> nearest_things(const Queries& queries, const Census& census, const Waypoint& start) {
  std::vector<NearThing> found;
  for (const Census::Thing& thing : census.things) {
    const auto spot =
        std::ranges::find_if(thing.where.hypotheses, [](const Hypothesis& each) { return each.basis != Basis::kRoom; });
    if (spot == thing.where.hypotheses.end() || thing.chance * spot->probability < 0.05) continue;
    NearThing& near = found.emplace_back(NearThing{thing.object, *spot});
    near.spot.probability *= thing.chance;
    if (queries.locations().at(spot->location).map() == start.map)
      near.metres = (on_map(queries.locations(), *spot) - start.position).norm();
  }
  std::ranges::stable_sort(found, {}, [](const NearThing& near) {
    return std::tuple(near.spot.probability < 0.5, !near.metres, near.metres.value_or(-near.spot.probability));
  });
  return found;
}

std::vector<std::pair<LocationId, double>> patrol_hints(const Queries& queries, Time at, double detection_rate) {
  std::map<LocationId, double> bits;
  for (const auto& [id, entry] : queries.belief().objects()) {
    if (!is_real(*entry.object)) continue;
    for (const auto& [location, probability] : queries.where_followed(*entry.object, at).locations)
      bits[location] += bits_from_a_look(probability, detection_rate);
  }
  std::vector<std::pair<LocationId, double>> hints;
  for (const Location& location : queries.locations().all()) {
    if (!location.merged_into) hints.emplace_back(location.id, bits[location.id]);
  }
  std::ranges::stable_sort(hints, std::greater(), [](const auto& hint) { return hint.second; });
  return hints;
}

FloorGrid floor_grid(const Queries& queries, const Answer& answer, const std::string& map, double cell_m) {
  const LocationTable& locations = queries.locations();
  std::map<LocationId, std::vector<Polygon>> floors;
  Eigen::AlignedBox2d bounds;
  for (const Location& location : locations.all()) {
    if (!location.merged_into && location.map() == map)
      bounds.extend(bounds_of_all(floors[location.id] = floors_of(queries, location.id)));
  }
  if (bounds.isEmpty()) fail(Fault::kNotFound, "no location is known on the map {}", quote(map));
  FloorGrid grid{.origin = bounds.min().array() - kGridMarginM};
  const Vec2 extent = bounds.sizes().array() + 2 * kGridMarginM;
  grid.cell_m = std::max(cell_m, extent.maxCoeff() / kMaxCellsAlong);
  const Eigen::Array2i size = (extent / grid.cell_m).array().ceil().cast<int>();
  grid.cells = {size.x(), size.y()};
  grid.floor = {size.x(), size.y()};

  std::map<LocationId, double> anywhere = answer.locations;
  for (const Hypothesis& place : answer.hypotheses) {
    if (place.basis == Basis::kRoom || locations.at(place.location).map() != map) continue;
    anywhere[locations.head_of(place.location).id] -= place.probability;
    const Vec2 centre = on_map(locations, place);
    const double variance = place.variance.x() + grid.cell_m * grid.cell_m / 12;
    const Vec2 reach = Vec2::Constant(4 * std::sqrt(variance));
    spread(grid, {centre - reach, centre + reach}, place.probability,
           [&](int, int, const Vec2& point) { return std::exp(-(point - centre).squaredNorm() / (2 * variance)); });
  }
  for (const auto& entry : floors) {
    if (entry.second.empty()) continue;
    spread(grid, bounds_of_all(entry.second), std::max(0.0, anywhere[entry.first]),
           [&](int u, int v, const Vec2& point) {
             const bool inside =
                 std::ranges::any_of(entry.second, [&](const Polygon& floor) { return contains(floor, point); });
             if (inside) grid.floor(u, v) = 1;
             return inside ? 1.0 : 0.0;
           });
  }
  return grid;
}

}  // namespace lastseen
