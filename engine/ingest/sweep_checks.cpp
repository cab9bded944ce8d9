#include "engine/ingest/sweep_checks.h"

#include "change_detection/checks/diagnosis.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/text/diagnosis_text.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

Pose levelling_of(const SweepRecord& sweep) try {
  const Json metadata = Json::parse(sweep.metadata, nullptr, false);
  return metadata.contains("map_from_recording") ? read_pose(Field(metadata["map_from_recording"], ""))
                                                 : Pose::Identity();
} catch (const Error&) {
  return Pose::Identity();  // Metadata is the sender's own, and may use the name for something else.
}

}  // namespace

CheckResult check_sweep(Database& database, SweepRecord& sweep, const SweepInput& input, const Location& location,
                        const LocationMemory& memory, RangeCache& cache, const EngineOptions& options) {
  sweep.held_in_a_row = sweep.agreeing_in_a_row = 0;
  if (sweep.is_discarded()) return {.held = true, .warnings = sweep.findings};
  ImageSource images(input.reader, cache);
  const CheckedSweep checked{sweep.number, input.frames, location.require_local_from(sweep.map, sweep.time),
                             levelling_of(sweep)};
  const Diagnosis diagnosis = diagnose(checked, memory, location.outline, images, options.changes);
  CheckResult verdict{.held = diagnosis.holds()};
  const std::string map_and_time =
      fmt::format("{} --since={}", percent_encode(sweep.map) == sweep.map ? sweep.map : "MAP", format_time(sweep.time));
  if (const auto warning = warning_of(diagnosis, options.changes.max_range_m, map_and_time))
    verdict.warnings = {*warning};
  if (sweep.overrules_checks()) {  // It is used, and goes on saying what spoke against it.
    return {.baseline = sweep.ruling == Ruling::kBaseline,
            .warnings = verdict.held ? verdict.warnings : std::vector<Warning>()};
  }
  if (!verdict.held) return verdict;

  const auto previous = neighbour_with_images(database, sweep, false);
  const bool continues = previous && previous->held_in_a_row > 0;
  sweep.held_in_a_row = continues ? previous->held_in_a_row + 1 : 1;
  sweep.agreeing_in_a_row = diagnosis.is_unlike_location() ? 1 : 0;
  if (continues && sweep.agreeing_in_a_row > 0 && previous->agreeing_in_a_row > 0) {
    const CheckedSweep earlier{previous->number, frames_of(database, previous->number),
                               location.require_local_from(previous->map, previous->time)};
    if (show_the_same(downsample(checked, images, options.changes), downsample(earlier, images, options.changes))) {
      sweep.agreeing_in_a_row += previous->agreeing_in_a_row;
    }
  }

  const Event event{.kind = EventKind::kStuck,
                    .time = sweep.time,
                    .location = sweep.location,
                    .probability = 1,
                    .sweep = sweep.number};
  const int needed = options.changes.take_over_after;
  if (needed > 0 && sweep.agreeing_in_a_row >= needed) {
    verdict = {false,
               true,
               {{"new_baseline",
                 fmt::format("{} sweeps in a row agree with each other and not with what came before, so this one "
                             "is the new baseline (changes.take_over_after)",
                             needed)}},
               event};
    verdict.event->kind = EventKind::kNewBaseline;
    sweep.held_in_a_row = 0;
  } else if (sweep.held_in_a_row >= kStuckAfter) {
    verdict.warnings.push_back(
        {"stuck", fmt::format("the last {} sweeps of this location were held, so its beliefs are going stale{}",
                              sweep.held_in_a_row,
                              sweep.agreeing_in_a_row >= kStuckAfter
                                  ? "; they agree with each other, so if the place has changed, accept this one"
                                  : "")});
    if (sweep.held_in_a_row == kStuckAfter) verdict.event = event;
  }
  return verdict;
}

}  // namespace lastseen
