#include "engine/queries/queries.h"

#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "engine/queries/gaps.h"
#include "engine/replay/replay.h"
#include "perception/labels/vocabulary.h"
#include "storage/derived/specimens.h"
#include "storage/log/names.h"

namespace lastseen {

Queries::Queries(const QuerySources& sources, std::optional<Time> as_of, std::stop_token stop)
    : Records(sources.store),
      options_(sources.options),
      vectors_(sources.vectors),
      lesson_cache_(sources.lessons),
      as_of_(as_of.value_or(Time::max())),
      stop_(std::move(stop)) {
  while (!(belief_ = sources.publisher.belief_for(database()))) renew();
  locations_ = sources.locations.get(database());
  if (!as_of) return;
  later_names_ = belief_->names();
  belief_ = std::make_shared<const Belief>(belief_as_of(database(), *locations_, *as_of, options_.tracker, stop_));
}

SweepRecord Queries::sweep(std::string_view id) const {
  if (auto sweep = lastseen::find_sweep(database(), id)) return *sweep;
  refuse_if_erased(database(), id);
  std::vector<std::string> recent;
  const bool clip = id.starts_with(kClipPrefix);
  const std::size_t prefix = clip ? kClipPrefix.size() : 0;
  for (const SweepRecord& sweep : list_sweeps({.only_clips = clip}, std::nullopt, 100))
    recent.push_back(sweep.id.substr(prefix));
  fail(Fault::kNotFound, "there is no {}{}", sweep_or_clip(id), suggestion(id.substr(prefix), recent));
}

const Object& Queries::object(std::string_view reference) const {
  if (as_of_ == Time::max()) return listed_object(database(), *belief_, reference);
  // A name that was given later still finds the object.
  const auto tag = tag_of(database(), reference);
  const auto later = tag && !belief_->names().contains(*tag) ? later_names_.find(*tag) : later_names_.end();
  if (const Object* object = later != later_names_.end() ? follow(database(), *belief_, later->second)
                                                         : find_object(database(), *belief_, reference)) {
    return *object;
  }
  if (!tag && !parse_object_id(reference)) return listed_object(database(), *belief_, reference);
  fail(Fault::kNotFound, "{} had not been found as of {}", quote(reference), format_time(as_of_));
}

const Object& Queries::object_even_if_hidden(std::string_view reference) const {
  const Object* found = find_object(database(), *belief_, reference);
  return found != nullptr ? *found : object(reference);
}

std::string Queries::name_of_tag(std::string_view tag) const { return lastseen::name_of(database(), tag); }

Vote Queries::label_of(const Object& object) const {
  if (!lessons_) lessons_ = lesson_cache_.get(database(), *belief_);
  const bool is_told = !object.label.empty() || !object.likeliest().label.empty();
  const Vote taught = *lessons_ && !is_told ? (*lessons_)->label_of(database(), object) : Vote();
  return taught.word.empty() ? category_of(object) : taught;
}

std::string Queries::title_of(const Object& object) const {
  const std::string name = name_of(object);
  return name.empty() ? plain_title(object, label_of(object).word) : name;
}

std::optional<DetectionId> Queries::pictured(const Object& object) const {
  const std::vector<StayId>& stays = object.likeliest().exemplars;
  for (auto stay = stays.rbegin(); stay != stays.rend(); ++stay) {
    const auto sweep = has_picture(*stay) ? any_sweep_showing(database(), *stay) : std::nullopt;
    if (sweep) return DetectionId{*sweep, *stay};
  }
  return std::nullopt;
}

Answer Queries::by_heads(Answer answer) const {
  for (const auto& [location, probability] : std::exchange(answer.locations, {}))
    answer.locations[locations_->head_of(location).id] += probability;
  return answer;
}

Answer Queries::where(const Object& object, Time at) const {
  const std::optional<Gap> gap = gap_around(database(), *locations_, *belief_, object, at, as_of_);
  return by_heads(gap ? answer_in_hindsight(*belief_, object, *gap, at, options_.tracker)
                      : answer(*belief_, object, at, options_.tracker));
}

Answer Queries::where_followed(const Object& object, Time at) const {
  std::optional<Gap> gap = gap_around(database(), *locations_, *belief_, object, at, as_of_);
  if (gap && gap->before) gap->before->identity = 1;
  return by_heads(gap ? answer_in_hindsight(*belief_, object, *gap, at, options_.tracker)
                      : answer_from(*belief_, own_tracks(object), at, options_.tracker));
}

Answer Queries::where_track_leads(const Holder& track, Time at) const {
  return by_heads(answer_from(*belief_, {track}, at, options_.tracker));
}

std::optional<DetectionId> Queries::detection_at(const LastSeen& seen) const {
  const auto sweep = last_sweep_showing(database(), seen.stay, seen.time);
  return sweep ? std::optional(DetectionId{*sweep, seen.stay}) : std::nullopt;
}

std::vector<Spell> Queries::history(const Object& object) const {
  // It was away if sweeps missed it too often to be the detector's fault.
  const double miss = 1 - belief_->site().lists.detection_rate(options_.tracker);
  const int misses = std::clamp(static_cast<int>(std::ceil(std::log(0.001) / std::log(miss))), 2, 5);
  const auto was_away = [&](const Attributed& before, const Attributed& after) {
    const auto sweeps =
        tracked_between(database(), before.location, before.record.time, after.record.time, 4 * misses, true);
    return std::ranges::count_if(sweeps, [&](const SweepRecord& sweep) {
             const Coverage& coverage = sweep.coverage;
             return !coverage.partial && !coverage.follows_stays &&
                    (coverage.seen.empty() || contains(coverage.seen, before.record.detection.position.head<2>()));
           }) >= misses;
  };
  return spells_of(sightings_of(database(), *locations_, *belief_, object, as_of_),
                   4 * options_.tracker.position_noise_m, was_away);
}

std::vector<std::pair<const Object*, Answer>> Queries::contents(LocationId location, Time at,
                                                                double min_probability) const {
  std::vector<std::pair<const Object*, Answer>> found;
  const auto consider = [&](const Object& object) {
    if (!is_real(object)) return;
    Answer answer = where_followed(object, at);
    if (answer.locations.contains(location) && answer.locations[location] >= min_probability)
      found.emplace_back(&object, std::move(answer));
  };
  // An object that has no tie to the room is no likelier there than in any other, unless the past is asked about.
  const bool any_object =
      min_probability * static_cast<double>(belief_->rooms().size()) < 5 || at < newest_sweep_time();
  if (any_object) {
    for (const auto& [id, entry] : belief_->objects()) consider(*entry.object);
  } else {
    std::set<ObjectId> residents;
    for (const LocationId part : locations_->family_of(location)) {
      for (const ObjectId id : belief_->residents(belief_->room_of(part).value_or(-1))) residents.insert(id);
    }
    for (const ObjectId id : residents) consider(*belief_->find(id));
  }
  std::ranges::stable_sort(found, std::greater(),
                           [&](const auto& entry) { return entry.second.locations.at(location); });
  std::stable_partition(found.begin(), found.end(), [&](const auto& entry) {
    return role_of(label_of(*entry.first).word) != Category::Role::kFurniture;
  });
  return found;
}

}  // namespace lastseen
