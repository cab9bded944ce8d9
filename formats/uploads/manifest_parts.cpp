#include "formats/uploads/manifest_parts.h"

#include "core/error.h"
#include "formats/bytes/archive.h"

namespace lastseen {

void note_unknown(const Field& field, std::initializer_list<const char*> known, std::vector<Warning>& warnings) {
  if (warnings.size() >= 3) return;
  for (std::string& sentence : field.unknown_keys(known)) warnings.push_back({"unknown_field", std::move(sentence)});
}

Visit read_visit(const Field& root) {
  Visit visit;
  visit.location = root["location"].name();
  if (const auto map = root.find("map")) visit.map = map->name();
  if (const auto robot = root.find("robot"); robot && !robot->text().empty()) visit.robot = robot->name();
  const Field time = root["time"];
  if (!time.json().is_string()) time.expected("RFC 3339 text such as \"2024-01-01T08:00:00Z\"");
  visit.time = parse_time(time.text(), time.where());
  if (hours_between(now(), visit.time) > 24) {
    fail(Fault::kInvalid, "{} is {}, more than a day ahead of the daemon's clock ({})", time.where(),
         format_time(visit.time), format_time(std::chrono::floor<std::chrono::seconds>(now())));
  }
  return visit;
}

std::string read_metadata(const Field& root) {
  constexpr std::size_t kMaxBytes = 16384;
  const auto field = root.find("metadata");
  if (!field) return "";
  std::string text = dump_json(field->json());
  if (!field->json().is_object() || text.size() > kMaxBytes)
    field->expected(fmt::format("an object of at most {} bytes", kMaxBytes));
  return text;
}

std::vector<Field> bounded_items(const Field& list, int limit, std::string_view setting) {
  if (list.json().is_array() && std::ssize(list.json()) > limit) {
    fail(Fault::kTooLarge, "{} has {} items, and the limit is {} ({})", list.where(), list.json().size(), limit,
         setting);
  }
  return list.items();
}

std::string read_image_name(const Field& field) {
  const auto name = path_inside_archive(field.text());
  if (!name) field.expected("a relative path that stays inside the archive");
  return *name;
}

}  // namespace lastseen
