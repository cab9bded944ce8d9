#pragma once

#include "engine/queries/queries.h"

namespace lastseen {

/// Something that needs an operator's attention.
struct Concern {
  std::string code;  ///< One of `kConcernCodes`.
  std::string detail;
  std::string action;  ///< What to do.
};

inline const std::vector<std::string> kConcernCodes{
    "fault",         "disk_low",        "image_budget", "erasure_waiting", "damage",     "unreadable_images",
    "failed_sweeps", "held_sweeps",     "stuck_room",   "map_shifted",     "no_overlap", "wrong_clock",
    "silent_robot",  "failing_webhook", "alert"};

/// All that needs attention at a time, in the order of `kConcernCodes`. `fault` and `wiping` are those of the engine's
/// progress.
std::vector<Concern> concerns_of(const Queries& queries, const EngineOptions& options, const std::string& fault,
                                 bool wiping, Time at);

/// Until the disk is full, if sweeps go on coming as they did in the last week. Nothing without a day of them.
std::optional<double> days_of_disk_left(const Queries& queries, const EngineOptions& options);

/// The longest pause that a robot is known to take, from the times of its sweeps, newest first. Nothing if they are
/// too few, or span less than two days.
std::optional<double> usual_pause_hours(const std::vector<Time>& times);

}  // namespace lastseen
