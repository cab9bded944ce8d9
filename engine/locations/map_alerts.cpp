#include "engine/locations/map_alerts.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "engine/locations/map_shift.h"

namespace lastseen {
namespace {

/// No look at a location's history goes further back than this many sweeps.
constexpr int kSweepsLookedAt = 50;

/// Whether a sweep's quality says anything about the map as it now stands.
bool speaks_for_map(const Location& location, const SweepRecord& sweep) {
  return sweep.map == location.map() && sweep.time >= location.measured_since();
}

/// The sweep since which the location's have overlapped nothing that it knew before, as of one of them.
std::optional<SweepRecord> first_disjoint(Database& database, const Location& location, const SweepRecord& as_of) {
  auto first = as_of.disjoint_since ? find_sweep(database, *as_of.disjoint_since) : std::nullopt;
  return first && first->ordinal && speaks_for_map(location, *first) ? std::move(first) : std::nullopt;
}

std::optional<SweepNumber> disjoint_since(Database& database, const Location& location, const SweepRecord& sweep) {
  if (sweep.ruling == Ruling::kBaseline || sweep.took_over()) return std::nullopt;
  const std::vector<SweepRecord> previous = last_remembered(database, location.id, 1, sweep.ordinal);
  if (const auto first = previous.empty() ? std::nullopt : first_disjoint(database, location, previous.front())) {
    std::vector<Polygon> known;
    for (SweepRecord& earlier : last_remembered(database, location.id, kSweepsLookedAt, first->ordinal))
      known.push_back(std::move(earlier.coverage.seen));
    if (!rejoins(sweep, first->coverage.seen, known)) return first->number;
  }
  return is_disjoint(sweep) && sweep.ruling == Ruling::kNone ? std::optional(sweep.number) : std::nullopt;
}

/// What a location's sweeps show, before it is put into words.
struct MapSymptom {
  SweepRecord first;
  SweepRecord newest;
  std::optional<LastingOffset> offset;  ///< Nothing if they are disjoint.

  EventKind kind() const { return offset ? EventKind::kMapShifted : EventKind::kNoOverlap; }
};

std::optional<MapSymptom> symptom_of(Database& database, const Location& location) {
  std::vector<SweepRecord> sweeps = last_remembered(database, location.id, 1);
  if (sweeps.empty()) return std::nullopt;
  if (auto first = first_disjoint(database, location, sweeps.front()))
    return MapSymptom{std::move(*first), sweeps.front()};
  if (!may_be_offset(sweeps.front())) return std::nullopt;
  sweeps = last_remembered(database, location.id, kSweepsLookedAt);
  std::erase_if(sweeps, [&](const SweepRecord& sweep) { return !speaks_for_map(location, sweep); });
  const auto offset = lasting_offset(sweeps);
  if (!offset) return std::nullopt;
  return MapSymptom{sweeps[offset->sweeps - 1], sweeps.front(), offset};
}

void add_event_if_new(Database& database, const Location& location) {
  const auto symptom = symptom_of(database, location);
  // An offset that fills the whole look began before it.
  if (!symptom || (symptom->offset && symptom->offset->sweeps == kSweepsLookedAt)) return;
  if (has_event_since(database, symptom->kind(), location.id, symptom->first.time)) return;
  const SweepRecord& cause = symptom->offset ? symptom->newest : symptom->first;
  add_event(
      database,
      {.kind = symptom->kind(), .time = cause.time, .location = location.id, .probability = 1, .sweep = cause.number});
}

/// One word for a shell. Text that a terminal would not show as it is gives way to the placeholder.
std::string shell_word(const std::string& text, const std::string& placeholder) {
  if (printable(text) != text) return placeholder;
  if (percent_encode(text) == text && !text.starts_with('~')) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

std::string move_command(const MapMove& move, const std::string& location, const std::optional<TurnAndShift>& cure) {
  std::string flags = "--since=" + format_time(move.since.value_or(Time()));
  flags += cure ? fmt::format(" --turn={:.1f} --shift={:.2f},{:.2f},{:.2f}", cure->turn_degrees, cure->shift.x(),
                              cure->shift.y(), cure->shift.z())
                : " --turn=DEGREES --shift=X,Y,0";
  if (move.location) flags += " --location=" + shell_word(location, "LOCATION");
  const std::string map = shell_word(move.old_map, "MAP");
  return "lastseen maps move " + (move.old_map.starts_with('-') ? flags + " -- " + map : map + " " + flags);
}

}  // namespace

std::optional<MapAlert> map_alert_of(Database& database, const LocationTable& locations, LocationId id) {
  const Location& location = locations.at(id);
  const auto symptom = symptom_of(database, location);
  if (!symptom) return std::nullopt;
  const SweepRecord& first = symptom->first;
  MapAlert alert{.kind = symptom->kind(), .location = id, .first = first};

  // Its sweeps say nothing of other locations.
  const bool shares_map = std::ranges::count(locations.all(), location.map(), &Location::map) > 1;
  MapMove move{location.map(), location.map(), first.time, shares_map ? std::optional(id) : std::nullopt};
  std::optional<TurnAndShift> cure;
  if (const auto& offset = symptom->offset) {
    cure = cure_for(*offset, location.require_local_from(first.map, first.time));
    move.new_from_old = cure->new_from_old();
    alert.move = move;
    alert.detail = fmt::format(
        "its last {} sweeps were all about {:.2f} m and {:.1f} degrees off, so its map seems to have shifted. They "
        "were aligned and used, but answers are still given on the old map. Record the move",
        offset->sweeps, (offset->claimed - offset->actual).norm(), std::abs(offset->turn_degrees));
  } else {
    alert.detail = fmt::format(
        "sweep {} overlaps nothing that was known of the location, and neither does any since. If it shows a new part "
        "of the location, accept it; if the robot was lost, discard it. If the map was made anew, record the move",
        quote(first.id));
  }
  if (shares_map) alert.detail += ", without --location if the whole map has moved";
  alert.command = move_command(move, location.name, cure);
  return alert;
}

std::vector<MapAlert> map_alerts(Database& database, const LocationTable& locations) {
  std::vector<MapAlert> alerts;
  for (const Location& location : locations.all()) {
    if (auto alert = map_alert_of(database, locations, location.id)) alerts.push_back(std::move(*alert));
  }
  return alerts;
}

void watch_map(Database& database, const Location& location, SweepRecord sweep) {
  sweep.disjoint_since = disjoint_since(database, location, sweep);
  update_sweep(database, sweep);
  add_event_if_new(database, location);
}

void confirm_disjoint(Database& database, const Location& location, const SweepRecord& sweep) {
  set_ruling(database, sweep.number, Ruling::kConfirmed);
  for (SweepRecord& later : remembered_from(database, location.id, sweep.position())) {
    if (!later.ordinal) continue;
    later.disjoint_since = disjoint_since(database, location, later);
    update_sweep(database, later);
  }
  add_event_if_new(database, location);
}

}  // namespace lastseen
