#pragma once

#include <yaml-cpp/yaml.h>

#include <optional>
#include <string>
#include <vector>

#include "core/file.h"
#include "core/geometry.h"

namespace lastseen {

/// A line of a file of columns.
struct TextRow {
  std::string where;  ///< The file and line, for errors.
  std::vector<std::string> words;

  double number(std::size_t index) const;
  /// Throws unless it has this many words.
  void expect(std::size_t count, std::string_view columns) const;
};

/// Columns are parted by blanks, semicolons or commas. Comments from # on, brackets and empty lines are left out.
std::vector<TextRow> read_rows(const fs::path& path);
/// Likewise, without the lines of words that may stand above the numbers.
std::vector<TextRow> read_table(const fs::path& path);
std::vector<double> numbers_in(const std::vector<TextRow>& rows);

/// For a path that a file gives, which may be one that the system refuses, such as one that is too long.
bool is_file(const fs::path& path);

/// From 16 or 12 numbers; nothing if they are not finite, which is how trackers say that they were lost.
/// They are by rows, unless the row 0 0 0 1 shows otherwise.
std::optional<Pose> pose_from(std::vector<double> numbers, std::string_view where);
/// Throws unless the position is finite and the quaternion has length 1.
Pose pose_from(const Vec3& position, const Eigen::Quaterniond& rotation, std::string_view where);

/// A YAML mapping whose keys are each given once.
class YamlFile {
 public:
  explicit YamlFile(const fs::path& path);

  bool has(const std::string& key) const { return root_[key] && !root_[key].IsNull(); }
  std::string text(const std::string& key) const;
  double number(const std::string& key, double min, double max) const;
  /// A list, or a matrix as ROS and OpenCV write one.
  std::vector<double> numbers(const std::string& key) const;
  const std::string& name() const { return name_; }

 private:
  YAML::Node get(const std::string& key) const;
  double number_in(const YAML::Node& node, const std::string& key) const;

  std::string name_;
  YAML::Node root_;
};

}  // namespace lastseen
