#include "engine/maintenance/rules.h"

#include "engine/common/horizon.h"
#include "engine/queries/lookup.h"
#include "engine/search/census.h"
#include "storage/derived/events.h"

namespace lastseen {

const Object* subject_of(const Queries& queries, const Rule& rule) {
  if (!rule.object) return nullptr;
  const Belief& belief = queries.belief();
  const auto named = belief.names().find(rule.tag);
  const Object* object =
      follow(queries.database(), belief, named != belief.names().end() ? named->second : *rule.object);
  return object != nullptr && object->standing == Standing::kListed ? object : nullptr;
}

std::optional<double> reading_of(const Queries& queries, const Rule& rule, Time at) {
  const LocationId head = queries.locations().head_of(rule.location).id;
  if (rule.is_about_sweeps()) {
    const auto last = list_sweeps(
        queries.database(),
        {.location = head, .with_merged = queries.locations().family_of(head).size() > 1, .state = SweepState::kDone},
        std::nullopt, 1);
    return hours_between(last.empty() ? rule.made : last.front().time, at);
  }
  at = std::max(at, newest_sweep_time(queries.database()).value_or(at));  // A robot's clock may be a little ahead.
  if (const std::optional<Stock>& stock = rule.stock) {
    const Count count = take_census(queries, stock->kind, {stock->with, stock->without}, at).locations[head];
    return count.chance_of_at_most(stock->at_least.value_or(0) - 1) +
           (stock->at_most ? 1 - count.chance_of_at_most(*stock->at_most) : 0);
  }
  const Object* object = subject_of(queries, rule);
  if (object == nullptr) return std::nullopt;
  return 1 - queries.where(*object, at).locations[head];
}

void check_rules(const QuerySources& sources, Time at) {
  std::vector<std::pair<Rule, Event>> changes;
  if (const Queries queries(sources); !rebuilding_until(queries.database())) {
    for (Rule& rule : all_rules(queries.database())) {
      const double reading = reading_of(queries, rule, at).value_or(0);
      const Object* subject = subject_of(queries, rule);
      // An alert about things lasts until they are clearly back, so that it does not flicker.
      const double bar = rule.firing_since && !rule.is_about_sweeps() ? rule.threshold / 2 : rule.threshold;
      if ((reading >= bar) == rule.firing_since.has_value()) continue;
      rule.firing_since = rule.firing_since ? std::nullopt : std::optional(at);
      changes.emplace_back(rule, Event{.kind = rule.firing_since ? EventKind::kAlert : EventKind::kAllClear,
                                       .time = at,
                                       .object = subject != nullptr ? subject->id : rule.object,
                                       .location = rule.location,
                                       .probability = rule.is_about_sweeps() ? 1 : reading,
                                       .rule = rule.name});
    }
  }
  if (changes.empty()) return;
  sources.store.write([&](Database& database) {
    const std::vector<Rule> rules = all_rules(database);
    for (const auto& [rule, event] : changes) {
      const auto stored = std::ranges::find(rules, rule.name, &Rule::name);
      if (stored == rules.end() || stored->made != rule.made) continue;
      save_rule(database, rule);
      add_event(database, event);
    }
  });
}

}  // namespace lastseen
