#include "tools/import/text/text_files.h"

#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"

namespace lastseen {

double TextRow::number(std::size_t index) const {
  const std::string& word = words.at(index);
  if (word.find("#INF") != std::string::npos || word.find("#IND") != std::string::npos) return NAN;  // Windows' printf.
  const auto value = parse_number(word);
  if (!value) {
    fail(Fault::kInvalid, "{}: {} is not a number{}", where, quote(word),
         word.find(',') != std::string::npos ? "; write decimals with a point" : "");
  }
  return *value;
}

void TextRow::expect(std::size_t count, std::string_view columns) const {
  if (words.size() != count)
    fail(Fault::kInvalid, "{} must have {} values ({}), but has {}", where, count, columns, words.size());
}

std::vector<TextRow> read_rows(const fs::path& path) {
  const std::string text = read_text_file(path, 256U << 20U);
  std::vector<TextRow> rows;
  int number = 0;
  for (const std::string_view whole : split_lines(text)) {
    ++number;
    std::string line(trimmed(whole));
    line.resize(line.starts_with('#') ? 0 : std::min({line.find(" #"), line.find("\t#"), line.size()}));
    std::ranges::replace_if(
        line, [](char c) { return std::string_view(";[]\"").find(c) != std::string_view::npos; }, ' ');
    // Among blanks, a comma inside a word is a decimal comma and no separator.
    if (split_words(line).size() == 1) std::ranges::replace(line, ',', ' ');
    TextRow row{fmt::format("{}, line {}", printable(path.string()), number), {}};
    for (std::string_view word : split_words(line)) {
      if (word.ends_with(',')) word.remove_suffix(1);
      if (!word.empty()) row.words.emplace_back(word);
    }
    if (!row.words.empty()) rows.push_back(std::move(row));
  }
  if (rows.empty()) fail(Fault::kInvalid, "{} is empty", printable(path.string()));
  return rows;
}

std::vector<TextRow> read_table(const fs::path& path) {
  std::vector<TextRow> rows = read_rows(path);
  const auto is_value = [](const std::string& word) {
    return word.find_first_of("0123456789") < 2 && std::isalpha(static_cast<unsigned char>(word.front())) == 0;
  };
  // A first row that is only damaged must stay, so that it is refused and not lost.
  const auto has_values = [&](const TextRow& row) {
    return is_value(row.words.front()) || lowered(row.words.front()).ends_with("nan") ||
           2 * std::ranges::count_if(row.words, is_value) > std::ssize(row.words);
  };
  rows.erase(rows.begin(), std::ranges::find_if(rows, has_values));
  if (rows.empty()) fail(Fault::kInvalid, "{} has no rows of numbers", printable(path.string()));
  return rows;
}

std::vector<double> numbers_in(const std::vector<TextRow>& rows) {
  std::vector<double> numbers;
  for (const TextRow& row : rows) {
    for (std::size_t i = 0; i < row.words.size(); ++i) numbers.push_back(row.number(i));
  }
  return numbers;
}

bool is_file(const fs::path& path) {
  std::error_code error;
  const bool found = fs::is_regular_file(path, error);
  if (error == std::errc::permission_denied)
    fail(Fault::kSystem, "cannot examine {}: {}", printable(path.string()), error.message());
  return found;
}

std::optional<Pose> pose_from(std::vector<double> numbers, std::string_view where) {
  if (numbers.size() == 12) numbers.insert(numbers.end(), {0, 0, 0, 1});
  if (numbers.size() != 16)
    fail(Fault::kInvalid, "{} must be 4 rows of 4 numbers, but has {} numbers", where, numbers.size());
  const Eigen::Matrix4d by_columns(numbers.data());
  if (!by_columns.allFinite()) return std::nullopt;
  // The row 0 0 0 1 shows which way it was written.
  const Eigen::Vector4d last(0, 0, 0, 1);
  const bool by_rows = (by_columns.col(3) - last).norm() < 1e-3;
  return rigid_pose(by_rows ? Eigen::Matrix4d(by_columns.transpose()) : by_columns, where);
}

Pose pose_from(const Vec3& position, const Eigen::Quaterniond& rotation, std::string_view where) {
  if (!position.allFinite() || !(std::abs(rotation.norm() - 1) < 0.02))
    fail(Fault::kInvalid, "{} must have a position and a unit quaternion, but its quaternion has length {:.3g}", where,
         rotation.norm());
  return Eigen::Translation3d(position) * rotation.normalized();
}

YamlFile::YamlFile(const fs::path& path) : name_(printable(path.string())) {
  std::string text;
  const std::string raw = read_text_file(path, 1U << 20U);
  for (const std::string_view line : split_lines(raw))
    text += std::string(line.starts_with("%YAML:") || line == "\x1A" ? "" : line) + '\n';
  try {
    root_ = YAML::Load(text);
  } catch (const YAML::Exception& error) {
    fail(Fault::kMalformed, "{}, line {}: {}{}", name_, error.mark.line + 1, printable(error.msg),
         text.find('\t') != std::string::npos ? "; YAML takes spaces, and no tabs" : "");
  }
  if (!root_.IsMap()) fail(Fault::kInvalid, "{} must have lines of the form key: value", name_);
  std::set<std::string> keys;
  for (const auto& entry : root_) {
    if (!keys.insert(entry.first.Scalar()).second)
      fail(Fault::kInvalid, "{} gives {} twice", name_, quote(entry.first.Scalar()));
  }
}

YAML::Node YamlFile::get(const std::string& key) const {
  if (has(key)) return root_[key];
  std::vector<std::string> keys;
  for (const auto& entry : root_) keys.push_back(entry.first.Scalar());
  const auto near = near_matches(key, keys);
  fail(Fault::kInvalid, "{} needs a value for \"{}\"{}", name_, key,
       near.empty() || near.front() == key ? "" : ", and has " + quote(near.front()));
}

std::string YamlFile::text(const std::string& key) const {
  const YAML::Node node = get(key);
  if (!node.IsScalar()) fail(Fault::kInvalid, "{}, line {}: {} must be one value", name_, node.Mark().line + 1, key);
  return std::string(trimmed(node.Scalar()));
}

double YamlFile::number_in(const YAML::Node& node, const std::string& key) const {
  const double value = parse_number(trimmed(node.Scalar())).value_or(NAN);
  if (!std::isfinite(value))
    fail(Fault::kInvalid, "{}, line {}: {} has {} in place of a number", name_, node.Mark().line + 1, key,
         quote(node.Scalar()));
  return value;
}

double YamlFile::number(const std::string& key, double min, double max) const {
  const double value = number_in(get(key), key);
  if (value < min || value > max)
    fail(Fault::kInvalid, "{}: {} must be from {} to {}, but is {}", name_, key, min, max, value);
  return value;
}

std::vector<double> YamlFile::numbers(const std::string& key) const {
  const YAML::Node node = get(key);
  const YAML::Node list = node.IsMap() && node["data"] ? node["data"] : node;
  if (!list.IsSequence())
    fail(Fault::kInvalid, "{}, line {}: {} must be a list, such as [1.5, 2, 0]", name_, node.Mark().line + 1, key);
  std::vector<double> values;
  for (const YAML::Node& item : list) values.push_back(number_in(item, key));
  return values;
}

}  // namespace lastseen
