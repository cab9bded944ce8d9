#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/import/layouts/detection_rows.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

std::string text_in(const Field& line, const char* key) {
  const auto field = line.find(key);
  return !field ? "" : field->json().is_number() ? field->json().dump() : field->text();
}

DetectionRow visit_in(const Field& line, const RecordingOptions& options) {
  DetectionRow row{line.where(), text_in(line, "location"), text_in(line, "map"), text_in(line, "robot"),
                   text_in(line, "sweep")};
  for (const char* key : {"time", "timestamp"}) {
    if (!row.time && line.find(key))
      row.time = read_timestamp(text_in(line, key), options.utc_offset, line[key].where());
  }
  return row;
}

Json detection_in(const Field& line) {
  if (line.json().contains("position") && !line.find("position")) return nullptr;
  if (!line.find("x") && !line.find("position"))
    fail(Fault::kInvalid, "{} needs position, or x, y and z, or detections", line.where());
  const auto coordinate = [&](const char* key) { return line[key].number(-1e8, 1e8); };
  Json detection{{"position", write_vector(line.find("x") ? Vec3(coordinate("x"), coordinate("y"), coordinate("z"))
                                                          : read_position(line["position"]))}};
  if (const std::string label = text_in(line, "label"); !label.empty()) {
    check_name(label, line["label"].where());
    detection["label"] = label;
  }
  if (const auto tag = line.find("tag")) detection["tag"] = read_marker(*tag);
  if (const auto yaw = line.find("yaw")) detection["yaw"] = yaw->number(-7, 7);
  if (const auto size = line.find("size")) detection["size"] = write_vector(read_size(*size));
  if (const auto feature = line.find("feature")) detection["feature"] = feature->numbers(feature->items().size(), 1e9);
  return detection;
}

}  // namespace

std::vector<Recording> open_detection_lines(const fs::path& file, const RecordingOptions& options) {
  const std::string text = read_text_file(file, 256U << 20U);
  std::vector<DetectionRow> rows;
  std::vector<Recording> visits;
  std::set<std::string> notes;
  int number = 0;
  for (const std::string_view raw : split_lines(text)) {
    const std::string where = fmt::format("{}, line {}", printable(file.string()), ++number);
    if (trimmed(raw).empty()) continue;
    const Json document = parse_json(trimmed(raw), where);
    const Field line(document, where);
    DetectionRow row = visit_in(line, options);
    if (line.find("detections")) {
      Recording& visit = visits.emplace_back(visits_of({row}, file, "JSON Lines").front());
      visit.listing = document;
      for (const char* key : {"timestamp", "sweep"}) visit.listing.erase(key);
      if (const auto metadata = line.find("metadata"); metadata && metadata->json().is_object())
        visit.metadata = metadata->json();
      continue;
    }
    row.detection = detection_in(line);
    row.partial = line.find("partial") && line["partial"].boolean();
    rows.push_back(std::move(row));
    for (std::string& note : Field(document, "A line")
                                 .unknown_keys({"time", "timestamp", "location", "map", "robot", "sweep", "position",
                                                "x", "y", "z", "label", "tag", "size", "yaw", "feature", "partial"})) {
      if (notes.size() < 5) notes.insert(std::move(note));
    }
  }
  if (!rows.empty() || visits.empty())
    std::ranges::move(visits_of(rows, file, "JSON Lines"), std::back_inserter(visits));
  std::ranges::copy(notes, std::back_inserter(visits.front().notes));
  return visits;
}

}  // namespace lastseen
