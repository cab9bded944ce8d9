#pragma once

#include "tools/import/recording.h"

namespace lastseen {

/// One line of a file of detections.
struct DetectionRow {
  std::string where;
  std::string location;
  std::string map;
  std::string robot;
  std::string sweep;  ///< Any text that the rows of one visit share.
  std::optional<Time> time;
  Json detection;  ///< Null if the location was seen empty.
  bool partial = false;
};

/// Joins the rows with one location, map and robot, and one sweep or else one time. Oldest first.
std::vector<Recording> visits_of(const std::vector<DetectionRow>& rows, const fs::path& file,
                                 const std::string& layout);

}  // namespace lastseen
