#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/csv.h"
#include "tools/import/layouts/detection_rows.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

struct Heading {
  std::string name;  ///< Ours, or empty for a column that is not used.
  double scale = 0;  ///< The metres or seconds in its unit; 0 if it names none.
};

/// Such as "Position X (mm)".
Heading heading_of(std::string_view cell) {
  static const std::map<std::string, std::string> kOurs{{"time", "time"},
                                                        {"timestamp", "time"},
                                                        {"stamp", "time"},
                                                        {"datetime", "time"},
                                                        {"date", "date"},
                                                        {"location", "location"},
                                                        {"room", "location"},
                                                        {"waypoint", "location"},
                                                        {"map", "map"},
                                                        {"robot", "robot"},
                                                        {"sweep", "sweep"},
                                                        {"visit", "sweep"},
                                                        {"partial", "partial"},
                                                        {"label", "label"},
                                                        {"class", "label"},
                                                        {"tag", "tag"},
                                                        {"barcode", "tag"},
                                                        {"rfid", "tag"},
                                                        {"feature", "feature"},
                                                        {"x", "x"},
                                                        {"y", "y"},
                                                        {"z", "z"},
                                                        {"positionx", "x"},
                                                        {"positiony", "y"},
                                                        {"positionz", "z"},
                                                        {"sizex", "size_x"},
                                                        {"sizey", "size_y"},
                                                        {"sizez", "size_z"}};
  static const std::map<std::string, double> kUnits{{"", 0}, {"m", 1}, {"cm", 0.01}, {"mm", 0.001}};
  static const std::map<std::string, double> kTimeUnits{{"s", 1},     {"ms", 1e-3}, {"us", 1e-6},
                                                        {"ns", 1e-9}, {"min", 60},  {"h", 3600}};
  std::string letters = lowered(cell);
  const bool bracketed = letters.find_first_of("([") != std::string::npos;
  std::string bare = letters.substr(0, letters.find_first_of("(["));
  for (std::string* text : {&letters, &bare})
    std::erase_if(*text, [](unsigned char c) { return c >= 0x80 || std::isalnum(c) == 0; });
  for (const std::string_view prefix : {"feature", "f"}) {
    if (const auto index = letters.starts_with(prefix) ? parse_integer(letters.substr(prefix.size())) : std::nullopt)
      return {fmt::format("feature_{:06}", *index)};
  }
  for (const auto& [theirs, ours] : kOurs) {
    const bool length = ours.size() == 1 || ours.starts_with("size");
    const std::string unit = letters.starts_with(theirs) ? letters.substr(theirs.size()) : "?";
    if (length && kUnits.contains(unit)) return {ours, kUnits.at(unit)};
    if (ours == "time" && kTimeUnits.contains(unit)) return {ours, kTimeUnits.at(unit)};
    if (bare == theirs) return {ours, length && bracketed ? NAN : 0};
  }
  return {};
}

bool is_heading(const CsvRow& row) {
  const auto has = [&](const char* name) {
    return std::ranges::any_of(row.cells, [&](const std::string& cell) { return heading_of(cell).name == name; });
  };
  return has("x") && has("y");
}

class DetectionTable {
 public:
  DetectionTable(const fs::path& file, const RecordingOptions& options)
      : name_(printable(file.string())), options_(options) {
    table_ = read_csv_table(read_text_file(file, 256U << 20U), name_, is_heading);
    if (table_.rows.empty())
      fail(Fault::kInvalid, "{} needs a line that names its columns, such as time,location,x,y,z,label", name_);
    read_heading();
  }

  std::vector<DetectionRow> rows() {
    std::vector<DetectionRow> rows;
    for (const CsvRow& row : table_.rows) {
      row_ = &row;
      if (row.cells != table_.rows.front().cells) rows.push_back(read_row());
    }
    if (is_trajectory(rows))
      fail(Fault::kInvalid,
           "{} looks like the trajectory of a camera or a robot, and not like detections. Import the folder of its "
           "recording; or if these are things, add a column label",
           name_);
    return rows;
  }

  std::vector<std::string> notes;

 private:
  /// Nothing describes a thing, and the rows have an attitude or follow each other closely.
  bool is_trajectory(const std::vector<DetectionRow>& rows) const {
    const auto describes = [](const auto& column) {
      return column.first == "label" || column.first == "tag" || column.first == "sweep" ||
             column.first.starts_with("feature") || column.first.starts_with("size");
    };
    if (rows.size() < 3 || std::ranges::any_of(columns_, describes)) return false;
    std::size_t short_steps = 0;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      const DetectionRow& before = rows[i - 1];
      const std::optional<Time>& time = rows[i].time;
      if (before.detection.is_null() || rows[i].detection.is_null()) return false;
      if (!time || !before.time) continue;
      const auto place = [](const DetectionRow& row) {
        return Vec2(row.detection["position"][0].get<double>(), row.detection["position"][1].get<double>());
      };
      const bool soon = *time > *before.time && *time - *before.time <= std::chrono::seconds(1);
      short_steps += soon && (place(rows[i]) - place(before)).norm() < 0.5 ? 1 : 0;
    }
    const bool has_attitude = std::ranges::any_of(table_.rows.front().cells, [](const std::string& cell) {
      const std::string name = lowered(cell);
      return name == "qw" || name == "q_w" || name == "pitch" || name.ends_with("orientation.w");
    });
    return has_attitude || (rows.size() >= 10 && 5 * short_steps > 4 * rows.size());
  }

  void read_heading() {
    std::vector<std::string> unused;
    row_ = &table_.rows.front();
    for (std::size_t i = 0; i < row_->cells.size(); ++i) {
      const std::string& cell = row_->cells[i];
      const Heading heading = heading_of(cell);
      if (std::isnan(heading.scale))
        fail(Fault::kInvalid, "{}: the column {} must be in m, cm or mm", where(), quote(cell));
      if (heading.name.empty()) {
        if (!cell.empty()) unused.push_back(quote(cell));
      } else if (!columns_.try_emplace(heading.name, i, heading.scale).second) {
        fail(Fault::kInvalid, "{}: there are two columns for {}", where(), heading.name);
      }
    }
    for (const char* column : {"x", "y", "z", "size_x", "size_y", "size_z"}) {
      if (!columns_.contains(column) || columns_[column].second != 0) continue;
      if (std::ranges::any_of(std::array{"x", "y"}, [&](const char* axis) {
            return columns_[axis].second != 0 && columns_[axis].second != 1;
          }))
        fail(Fault::kInvalid, "{}: positions are not in metres, so {} must name its unit too", where(), column);
    }
    if (!unused.empty()) notes.push_back(fmt::format("These columns are not used: {}.", fmt::join(unused, ", ")));
    if (!columns_.contains("z")) notes.emplace_back("There is no column z, so heights are 0.");
  }

  std::string where() const { return fmt::format("{}, line {}", name_, row_->line); }

  std::string cell(const std::string& column) const {
    const auto found = columns_.find(column);
    return found == columns_.end() || found->second.first >= row_->cells.size() ? "" : row_->cells[found->second.first];
  }

  bool is_blank(const std::string& column) const {
    return std::ranges::count(std::array{"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}, lowered(cell(column))) >
           0;
  }

  double number(std::string text, const std::string& column) const {
    const std::string given = text;
    if (text.starts_with("\u2212")) text.replace(0, 3, "-");
    if (const std::size_t comma = text.find(','); comma != std::string::npos) {
      const bool thousands = text.size() == comma + 4 && !text.starts_with("0,") && !text.starts_with("-0,");
      if (thousands && table_.delimiter != ';')
        fail(Fault::kInvalid, "{}: {} is {}, whose comma may mark decimals or thousands; write decimals with a point",
             where(), column, quote(given));
      text[comma] = '.';
    }
    const double value = parse_number(text).value_or(NAN);
    if (!(std::abs(value) < 1e9))
      fail(Fault::kInvalid, "{}: {} must be a number, but is {}", where(), column, quote(given));
    return value;
  }

  double length(const std::string& column) const {
    const double scale = columns_.at(column).second;
    return number(cell(column), column) * (scale == 0 ? 1 : scale);
  }

  /// In numbered columns, or as a list in one.
  Json feature() const {
    Json values = Json::array();
    const auto first = columns_.lower_bound("feature_");
    const auto last = columns_.lower_bound("feature`");
    if (std::any_of(first, last, [&](const auto& column) { return !is_blank(column.first); })) {
      for (auto column = first; column != last; ++column)
        values.push_back(number(cell(column->first), table_.rows.front().cells[column->second.first]));
    }
    std::string list = is_blank("feature") ? "" : cell("feature");
    const bool bracketed = list.starts_with('[') || list.find_first_of(" ;") == std::string::npos;
    std::ranges::replace_if(
        list, [&](char c) { return c == '[' || c == ']' || c == ';' || (c == ',' && bracketed); }, ' ');
    for (const std::string_view word : split_words(list))
      values.push_back(number(std::string(word.substr(0, word.find_last_not_of(',') + 1)), "feature"));
    return values;
  }

  DetectionRow read_row() const {
    table_.check_width(*row_, std::max(columns_.at("x").first, columns_.at("y").first), name_);
    for (const char* column : {"location", "label"}) {
      if (cell(column).find('\n') != std::string::npos)
        fail(Fault::kInvalid, "{}: {} runs over several lines; a quote may be missing", where(), column);
    }
    DetectionRow row{where(), cell("location"), cell("map"), cell("robot"), cell("sweep")};
    const std::string time =
        cell("time").size() > 15 ? cell("time") : std::string(trimmed(cell("date") + " " + cell("time")));
    if (columns_.contains("time") || columns_.contains("date"))
      row.time = read_timestamp(time, options_.utc_offset, where() + ": time");
    if (const auto unit = columns_.find("time");
        unit != columns_.end() && unit->second.second != 0 && parse_number(time))
      row.time = add_hours(Time(), std::min(parse_number(time).value_or(0) * unit->second.second, 1e11) / 3600 + 1e-10);
    row.partial =
        !is_blank("partial") && std::ranges::count(std::array{"0", "false", "no"}, lowered(cell("partial"))) == 0;
    if (columns_.contains("location")) check_name(row.location, where() + ": location");
    if (is_blank("x") && is_blank("y") && is_blank("z") && is_blank("label")) return row;

    row.detection["position"] = {length("x"), length("y"), columns_.contains("z") ? length("z") : 0};
    if (!is_blank("label")) row.detection["label"] = cell("label");
    check_not_rounded(cell("tag"), where() + ": tag");
    if (!is_blank("tag")) row.detection["tag"] = cell("tag");
    if (!is_blank("size_x") || !is_blank("size_y") || !is_blank("size_z")) {
      for (const char* column : {"size_x", "size_y", "size_z"}) {
        if (!columns_.contains(column)) fail(Fault::kInvalid, "{} has a size, but no column {}", name_, column);
        row.detection["size"].push_back(length(column));
      }
    }
    if (Json values = feature(); !values.empty()) row.detection["feature"] = std::move(values);
    return row;
  }

  std::string name_;
  const RecordingOptions& options_;
  CsvTable table_;
  const CsvRow* row_ = nullptr;
  std::map<std::string, std::pair<std::size_t, double>> columns_;  ///< Where each is, and its scale.
};

}  // namespace

std::vector<Recording> open_detection_csv(const fs::path& file, const RecordingOptions& options) {
  DetectionTable table(file, options);
  std::vector<Recording> visits = visits_of(table.rows(), file, "CSV");
  std::ranges::move(table.notes, std::back_inserter(visits.front().notes));
  return visits;
}

}  // namespace lastseen
