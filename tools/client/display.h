#pragma once

#include <string>
#include <vector>

#include "core/time.h"
#include "formats/text/json.h"

namespace lastseen {

// Replies as people read them. Users' text goes through `printable`, so it cannot steer a terminal.

/// Prints rows in aligned columns; the first row is the heading.
void print_table(const std::vector<std::vector<std::string>>& rows);

/// A JSON string, or "-" for null.
std::string shown(const Json& text);
/// Never rounds to 0% or 100%.
std::string percent(double probability);
/// Such as "3 h ago" or "in 2 days".
std::string relative_time(const Json& time, Time reference = now());
/// To the second, in UTC.
std::string clock_time(const Json& time);
std::string coordinates(const Json& position);
std::string dimensions(const Json& size);
std::string counted(std::int64_t count, const std::string& noun);

/// An object's name, or else what it is, with its id.
std::string title_of(const Json& object);
/// Such as "kitchen 81%, office 15%".
std::string chances_of(const Json& answer);
/// Such as "Red mug: kitchen 81%, office 15%; last seen 3 h ago in kitchen".
std::string sentence_of(const Json& answer);

/// A bar on standard error, if that is a terminal. It is wiped before any line is printed through it.
class ProgressBar {
 public:
  ProgressBar(std::string label, int total);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { wipe(); }

  void advance();
  void print(const std::string& line) const;
  void wipe() const;

 private:
  void draw() const;

  std::string label_;
  int total_;
  int done_ = 0;
  bool visible_;
};

}  // namespace lastseen
