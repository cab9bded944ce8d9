#include "tools/import/layouts/detection_rows.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

/// Rows that are each stamped with their own moment would otherwise each say that nothing else is in the room.
void mark_glances(std::vector<Recording>& visits) {
  constexpr std::chrono::seconds kTooSoon(10);
  std::map<std::pair<std::string, std::string>, Recording*> latest;
  for (Recording& visit : visits) {
    Recording* before = std::exchange(latest[{visit.location, visit.robot}], &visit);
    if (before == nullptr || !before->time || !visit.time || *visit.time - *before->time >= kTooSoon) continue;
    before->listing["partial"] = visit.listing["partial"] = true;
    visit.notes = {
        "Rows that are seconds apart are taken as glances, in which absence means nothing; a sweep column joins them "
        "into visits."};
  }
}

}  // namespace

std::vector<Recording> visits_of(const std::vector<DetectionRow>& rows, const fs::path& file,
                                 const std::string& layout) {
  if (rows.empty()) fail(Fault::kInvalid, "{} holds no detections", printable(file.string()));
  std::vector<Recording> visits;
  std::map<std::array<std::string, 4>, std::size_t> index;
  for (const DetectionRow& row : rows) {
    if (row.time.has_value() != rows.front().time.has_value() || row.location.empty() != rows.front().location.empty())
      fail(Fault::kInvalid, "{}: either every row must have a time and a location, or none", row.where);
    const std::string moment = row.sweep.empty() && row.time ? format_time(*row.time) : row.sweep;
    const auto [entry, added] =
        index.try_emplace({as_it_looks(row.location), row.map, row.robot, moment}, visits.size());
    if (added) {
      visits.push_back({.path = file,
                        .listing = {{"detections", Json::array()}},
                        .layout = layout,
                        .location = row.location,
                        .map = row.map,
                        .robot = row.robot,
                        .time = row.time});
    }
    Recording& visit = visits[entry->second];
    if (visit.time && row.time && std::chrono::abs(*row.time - *visit.time) > std::chrono::hours(6))
      fail(Fault::kInvalid, "{}: the sweep {} also has a row from {}, which is too far off to be one visit", row.where,
           quote(row.sweep), format_time(*visit.time));
    if (row.partial) visit.listing["partial"] = true;
    visit.time = std::min(visit.time, row.time);
    if (!row.detection.is_null()) visit.listing["detections"].push_back(row.detection);
  }
  std::ranges::stable_sort(visits, {}, &Recording::time);
  if (rows.front().sweep.empty()) mark_glances(visits);
  return visits;
}

}  // namespace lastseen
