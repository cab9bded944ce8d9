#include "tools/client/display.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cwchar>
#include <iostream>

#include "core/text.h"

namespace lastseen {
namespace {

std::size_t width_of(const std::string& text) {
  std::wstring wide(text.size(), L'\0');
  const std::size_t length = std::mbstowcs(wide.data(), text.c_str(), wide.size());
  const int width = length == static_cast<std::size_t>(-1) ? -1 : wcswidth(wide.c_str(), length);
  return width < 0 ? text.size() : width;
}

}  // namespace

void print_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) line += row[i] + std::string(widths[i] - width_of(row[i]) + 2, ' ');
    std::cout << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  }
}

std::string shown(const Json& text) { return text.is_string() ? printable(text.get<std::string>()) : "-"; }

std::string percent(double probability) {
  if (probability >= 0.995) return ">99%";
  return probability < 0.005 ? "<1%" : fmt::format("{:.0f}%", 100 * probability);
}

std::string relative_time(const Json& time, Time reference) {
  if (!time.is_string()) return "never";
  const double hours = hours_between(parse_time(time.get<std::string>()), reference);
  const double span = std::abs(hours);
  if (span < 1 / 60.0) return "just now";
  const std::string amount = span < 0.99 ? fmt::format("{:.0f} min", span * 60)
                             : span < 48 ? fmt::format("{:.0f} h", span)
                                         : fmt::format("{:.0f} days", span / 24);
  return hours > 0 ? amount + " ago" : "in " + amount;
}

std::string clock_time(const Json& time) {
  return time.is_string() ? format_time(std::chrono::floor<std::chrono::seconds>(parse_time(time.get<std::string>())))
                          : "-";
}

std::string coordinates(const Json& position) {
  if (position.is_null()) return "-";
  std::vector<double> values = position;
  for (double& value : values) value = std::round(value * 100) / 100 + 0.0;
  return fmt::format("({:.2f})", fmt::join(values, ", "));
}

std::string dimensions(const Json& size) {
  std::vector<double> values = size;
  if (std::ranges::max(values) == 0) return "-";
  for (double& value : values) value *= 100;
  return fmt::format("{:.0f} cm", fmt::join(values, "x"));
}

std::string counted(std::int64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string title_of(const Json& object) {
  return shown(object.at("title")) + (object.at("name").is_string() ? "" : " (" + shown(object.at("id")) + ")");
}

std::string chances_of(const Json& answer) {
  std::vector<std::pair<double, std::string>> places{{answer.at("gone"), "in no known location"}};
  if (const Json carried = answer.value("carried", Json()); !carried.is_null()) {
    places.front().first -= carried.at("probability").get<double>();
    places.emplace_back(carried["probability"],
                        carried.at("by").is_null() ? "being carried" : "with " + shown(carried["by"]));
  }
  for (const auto& [name, probability] : answer.at("locations").items())
    places.emplace_back(probability, printable(name));
  std::ranges::stable_sort(places, std::greater(), [](const auto& place) { return place.first; });
  std::vector<std::string> parts;
  double rest = 1;
  for (const auto& [probability, name] : places) {
    if (!parts.empty() && (parts.size() == 3 || probability < 0.02)) break;
    parts.push_back(name + " " + percent(probability));
    rest -= probability;
  }
  if (rest >= 0.05) parts.push_back("elsewhere " + percent(rest));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string sentence_of(const Json& answer) {
  const std::string start = title_of(answer) + ": " + chances_of(answer);
  const Json& seen = answer.at("last_seen");
  if (seen.is_null()) return start + "; not yet seen at that time";
  const Time at = parse_time(answer.at("at").get<std::string>());
  std::string when = relative_time(seen.at("time"), at);
  if (std::abs(hours_between(at, now())) > 0.1)
    when = when.ends_with(" ago") ? when.substr(0, when.size() - 3) + "earlier" : "just then";
  const Json around = answer.value("surroundings", Json());
  const std::string place = around.is_null() ? "" : ", " + shown(around.at("words"));
  if (answer.value("identity", 1.0) < 0.9)
    return fmt::format("{}; it may have changed places with a look-alike", start);
  if (when == "just then") return start + "; in sight" + place;
  return fmt::format("{}; last seen {} in {}{}", start, when, shown(seen.at("location")), place);
}

ProgressBar::ProgressBar(std::string label, int total)
    : label_(std::move(label)), total_(total), visible_(total > 1 && isatty(STDERR_FILENO) == 1) {
  draw();
}

void ProgressBar::advance() {
  total_ = std::max(total_, ++done_);  // A recording may turn out to be several clips.
  draw();
}

void ProgressBar::print(const std::string& line) const {
  wipe();
  std::cout << line << '\n' << std::flush;
  draw();
}

void ProgressBar::draw() const {
  constexpr int kWidth = 30;
  if (visible_)
    std::cerr << fmt::format("\r{} [{:<{}}] {}/{}\x1B[K", label_, std::string(kWidth * done_ / total_, '#'), kWidth,
                             done_, total_);
}

void ProgressBar::wipe() const {
  if (visible_) std::cerr << "\r\x1B[K";
}

}  // namespace lastseen
