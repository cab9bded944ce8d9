#include "engine/maintenance/health.h"

#include <numeric>

#include "core/text.h"
#include "engine/common/ids.h"
#include "engine/ingest/sweep_checks.h"
#include "storage/maintenance/damage.h"

namespace lastseen {

namespace {

constexpr double kDiskWarningDays = 14;
/// A robot that has been silent for longer is taken to be retired.
constexpr double kRetiredHours = 30 * 24;
constexpr double kLeastSilenceHours = 0.25;

std::string span_text(double hours) {
  if (hours >= 48) return fmt::format("{:.0f} days", hours / 24);
  return hours >= 2 ? fmt::format("{:.0f} hours", hours) : fmt::format("{:.0f} minutes", 60 * hours);
}

std::string first_warning(const SweepRecord& sweep) {
  return sweep.findings.empty() ? "" : ": " + sweep.findings.front().detail;
}

/// Such as `3 sweeps held, the newest "a"`.
std::string some_sweeps(const SweepRecord& newest, std::int64_t count, const char* what) {
  return count > 1 ? fmt::format("{} sweeps {}, the newest {}", count, what, quote(newest.id))
                   : fmt::format("{} {}", sweep_or_clip(newest.id), what);
}

void check_disk(const Queries& queries, const EngineOptions& options, std::vector<Concern>& concerns) {
  if (const auto days = days_of_disk_left(queries, options); days && *days < kDiskWarningDays) {
    concerns.push_back({"disk_low",
                        fmt::format("the disk has {:.2f} GB free, and will be full in about {:.1f} days",
                                    static_cast<double>(queries.free_bytes()) / 1e9, *days),
                        "make room, or lower retention.image_gb or retention.image_days"});
  }
  const double used_gb = static_cast<double>(queries.image_bytes()) / 1e9;
  if (options.image_gb > 0 && used_gb > 0.9 * options.image_gb) {
    const bool over = used_gb > options.image_gb;
    concerns.push_back(
        {"image_budget",
         fmt::format("images take {:.3g} GB of their {:g}, {}", used_gb, options.image_gb,
                     over ? "and are all still needed" : "at which they go before retention.image_days"),
         fmt::format("raise retention.image_gb, or lower {}", over ? "engine.horizon_days" : "retention.image_days")});
  }
}

void check_damage(const Queries& queries, std::vector<Concern>& concerns) {
  if (const std::vector<std::string> damage = known_damage(queries.database()); !damage.empty()) {
    concerns.push_back(
        {"damage",
         fmt::format("{} damaged value(s) in the database are left out, first: {}", damage.size(), damage.front()),
         "check the disk and run `lastseen verify`; then restore a backup, or erase what is damaged"});
  }
  if (const std::vector<SweepNumber> sweeps = sweeps_with_unread_images(queries.database()); !sweeps.empty()) {
    concerns.push_back({"unreadable_images",
                        some_sweeps(queries.get_sweep(sweeps.back()), std::ssize(sweeps),
                                    "went without stored images that are damaged or missing"),
                        "put back from a backup the files that `lastseen verify` names, and run `lastseen rebuild`"});
  }
}

void check_sweeps(const Queries& queries, std::vector<Concern>& concerns) {
  for (const SweepRecord& sweep : queries.list_sweeps({.state = SweepState::kFailed}, std::nullopt, 1)) {
    concerns.push_back(
        {"failed_sweeps",
         some_sweeps(sweep, queries.count_sweeps(SweepState::kFailed), "failed") + first_warning(sweep),
         "see `lastseen sweeps --state failed`; `lastseen sweeps retry` tries them again, and `discard` gives one up"});
  }
  const std::vector<SweepRecord> held = queries.list_sweeps({.state = SweepState::kHeld}, std::nullopt, 200);
  if (held.empty()) return;
  concerns.push_back(
      {"held_sweeps",
       some_sweeps(held.front(), queries.count_sweeps(SweepState::kHeld), "held") + first_warning(held.front()),
       "see `lastseen sweeps --state held`, and `accept` or `discard` each"});
  std::set<LocationId> seen;
  for (const SweepRecord& sweep : held) {
    if (!seen.insert(sweep.location).second || sweep.held_in_a_row < kStuckAfter ||
        queries.neighbour_with_images(sweep, true))
      continue;
    concerns.push_back(
        {"stuck_room",
         fmt::format("the last {} sweeps of {} were held, so its beliefs are going stale", sweep.held_in_a_row,
                     quote(queries.locations().head_of(sweep.location).name)),
         fmt::format("if the place has changed, accept sweep {}; if not, see to the robot", quote(sweep.id))});
  }
}

void check_robots(const Queries& queries, Time at, std::vector<Concern>& concerns) {
  for (const SweepRecord& last : queries.latest_by_robot()) {
    const std::string robot = last.robot.empty() ? "the robot without a name" : "the robot " + quote(last.robot);
    const double hours = hours_between(last.time, at);
    if (hours < -2.0 / 60 && !last.is_discarded()) {
      concerns.push_back({"wrong_clock",
                          fmt::format("{} dated {} {} ahead", robot, sweep_or_clip(last.id), span_text(-hours)),
                          "set its clock, and mend its sweeps with `lastseen sweeps retime`"});
    }
    if (hours < kLeastSilenceHours || hours > kRetiredHours) continue;
    const auto pause = usual_pause_hours(sweep_times_of(queries.database(), last.robot, 2000));
    if (pause && hours > 2 * *pause) {
      concerns.push_back({"silent_robot",
                          fmt::format("{} has sent nothing for {}, and seldom pauses for more than {}", robot,
                                      span_text(hours), span_text(*pause)),
                          "see that it runs, reaches this daemon and has the right time"});
    }
  }
  // A clock that is far behind shows only in the order of arrival.
  const auto latest = queries.find_sweep(last_sweep_number(queries.database()));
  if (latest && latest->stage == Stage::kHistory) {
    concerns.push_back({"wrong_clock",
                        fmt::format("the latest upload, {}, is dated {} and so came too late to count",
                                    sweep_or_clip(latest->id), format_time(latest->time)),
                        "if that is wrong, set the robot's clock, and use `lastseen sweeps retime`"});
  }
}

void check_alerts(const Queries& queries, std::vector<Concern>& concerns) {
  for (const MapAlert& alert : queries.map_alerts()) {
    concerns.push_back({alert.kind == EventKind::kMapShifted ? "map_shifted" : "no_overlap",
                        fmt::format("in {}, {}", quote(queries.locations().head_of(alert.location).name), alert.detail),
                        alert.command});
  }
  for (const Webhook& webhook : queries.all_webhooks()) {
    if (webhook.failures == 0) continue;
    concerns.push_back(
        {"failing_webhook",
         fmt::format("the webhook {} has failed {} time(s) in a row", quote(webhook.name), webhook.failures),
         "`lastseen webhooks` says why; its events wait until the receiver answers, or it is removed"});
  }
  for (const Rule& rule : queries.all_rules()) {
    if (!rule.firing_since) continue;
    const std::string location = quote(queries.locations().head_of(rule.location).name);
    concerns.push_back({"alert",
                        fmt::format("the rule {} has held since {}", quote(rule.name), format_time(*rule.firing_since)),
                        rule.object  ? "bring its object back to " + location
                        : rule.stock ? "put the stock of " + location + " right"
                                     : "have a robot sweep " + location});
  }
}

}  // namespace

std::optional<double> usual_pause_hours(const std::vector<Time>& times) {
  constexpr std::size_t kFewest = 6;
  std::vector<double> pauses;
  for (std::size_t i = 1; i < times.size() && hours_between(times[i], times[0]) < kRetiredHours; ++i)
    pauses.push_back(hours_between(times[i], times[i - 1]));
  if (pauses.size() < kFewest || std::accumulate(pauses.begin(), pauses.end(), 0.0) < 48) return std::nullopt;
  // A night or a weekend comes again, while a breakdown does not.
  std::ranges::nth_element(pauses, pauses.begin() + 1, std::greater());
  return pauses[1];
}

std::optional<double> days_of_disk_left(const Queries& queries, const EngineOptions& options) {
  const Time newest = site_time(queries.database()).value_or(Time());
  const Time oldest = queries.oldest_sweep_time().value_or(newest);
  const double history_days = hours_between(oldest, newest) / 24;
  if (history_days < 1) return std::nullopt;
  // A sweep at the very start is left out: three daily sweeps span two days, and add two sweeps in them.
  const Time start = std::max(oldest, add_hours(newest, -24 * std::clamp(options.image_days, 1.0, 7.0)));
  const double images_a_day =
      static_cast<double>(image_bytes_after(queries.database(), start)) / (hours_between(start, newest) / 24);
  const double rows_a_day = static_cast<double>(queries.database_bytes()) / history_days;
  // Images stop growing once pruning keeps up with them.
  const double most_images = std::max(std::min(1e9 * options.image_gb, images_a_day * options.image_days),
                                      images_a_day * options.horizon_days);
  const double images_to_come = std::max(0.0, most_images - static_cast<double>(queries.image_bytes()));
  const auto free = static_cast<double>(queries.free_bytes());
  return std::max(free / (images_a_day + rows_a_day), (free - images_to_come) / rows_a_day);
}

std::vector<Concern> concerns_of(const Queries& queries, const EngineOptions& options, const std::string& fault,
                                 bool wiping, Time at) {
  std::vector<Concern> concerns;
  if (!fault.empty())
    concerns.push_back(
        {"fault", fault,
         "make room on the disk, or mend what else is named; nothing stored is lost, and work then goes on by itself"});
  if (wiping) {
    concerns.push_back({"erasure_waiting", "what was erased may still be in files that a backup or a reader is using",
                        "let the backup, `lastseen verify` or the program that has the database open finish"});
  }
  check_disk(queries, options, concerns);
  check_damage(queries, concerns);
  check_sweeps(queries, concerns);
  check_robots(queries, at, concerns);
  check_alerts(queries, concerns);
  std::ranges::stable_sort(concerns, {},
                           [](const Concern& concern) { return std::ranges::find(kConcernCodes, concern.code); });
  return concerns;
}

}  // namespace lastseen
