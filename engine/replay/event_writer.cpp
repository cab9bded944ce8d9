#include "engine/replay/event_writer.h"

#include "engine/common/rebinding.h"
#include "storage/derived/detections.h"
#include "tracker/queries/answer.h"

namespace lastseen {
namespace {

/// Events wait for this much certainty, so that they are rarely taken back.
constexpr double kSure = 0.8;

/// That the sighting was this very object, if it is real.
double chance_of_sighting(const Belief& belief, const Object& object) {
  double chance = 0;
  for (std::size_t i = 0; i < object.tracks.size(); ++i)
    chance += object.tracks[i].is_in(object.likeliest().stay) ? object.weights[i] : 0;
  return chance * identity_of(belief, object);
}

bool was_recognized(Database& database, StayId stay) {
  const auto finding = finding_of(database, stay);
  return finding && finding->detection.source == Source::kRecognized;
}

}  // namespace

void EventWriter::touch(const Belief& belief, const BeliefChange& change) {
  for (const auto& [key, fresh] : change.groups) {
    for (const auto& group : {belief.group(key), fresh}) {
      if (!group) continue;
      for (const Object& object : group->objects) touched_.insert(object.id);
    }
  }
}

void EventWriter::report(const Belief& belief, Time time, bool rewound) {
  std::erase_if(touched_, [&](ObjectId id) {
    const Object* object = belief.find(id);
    const std::optional<Event> last = last_about(id);
    const bool real = object != nullptr && is_real(*object);
    // On its way, a replay passes through what was believed before the last event.
    if (rewound && last && (time <= last->time || !real || object->likeliest().seen < last->time)) return false;
    if (real) {
      compare(belief, *object, time);
    } else if (last && last->kind != EventKind::kRetracted) {
      add({0,
           EventKind::kRetracted,
           time,
           id,
           last->location,
           {},
           last->stay,
           last->position,
           1 - (object != nullptr ? object->existence : 0)});
    }
    return true;
  });
}

void EventWriter::compare(const Belief& belief, const Object& object, Time time) {
  const Track& track = object.likeliest();
  const LocationId location = belief.rooms()[track.room()]->location;
  Event event{0,
              EventKind::kAppeared,
              track.seen,
              object.id,
              location,
              {},
              track.stay,
              track.position,
              std::min(chance_of_sighting(belief, object), object.existence)};
  // No later look makes a recognised thing surer, so once it is listed it does not wait for that.
  if (event.probability < kSure &&
      (chance_of_sighting(belief, object) < kSure || !was_recognized(database_, object.id)))
    return;

  const std::optional<Event> last = last_about(object.id);
  bool news = !last || last->kind == EventKind::kRetracted;
  if (last && !news) {
    const double distance = (track.position - locations_.between(location, last->location) * last->position).norm();
    if (locations_.head_of(last->location).id != locations_.head_of(location).id) {
      event.kind = EventKind::kJumped;
      event.origin = last->location;
    } else if (!track.is_in(last->stay) && has_moved(track, last->stay, distance)) {
      event.kind = EventKind::kMoved;
    }
    if (event.kind != EventKind::kAppeared && was_recognized(database_, track.stay)) {
      event.kind = EventKind::kAppeared;  // Nobody saw it come.
      event.origin.reset();
    }
    news = event.kind != EventKind::kAppeared || (last->kind == EventKind::kMissing && track.seen > last->time);
  }
  if (news) add(event);

  if ((track.misses.empty() && track.searches.empty()) ||
      last_about(object.id).value_or(event).kind == EventKind::kMissing)
    return;
  const Answer where = answer(belief, object, time, options_, Detail::kBrief);
  const auto here = where.locations.find(location);
  event.probability = 1 - (here == where.locations.end() ? 0 : here->second);
  const bool looked = std::ranges::any_of(track.misses, [](const Look& look) { return look.miss < 0.5F; }) ||
                      std::ranges::any_of(track.searches, [&](const Search& search) {
                        return search.covers(track.room(), track.position);
                      });
  if (looked && (track.stay_state == StayState::kEnded || event.probability > kSure)) {
    add({0, EventKind::kMissing, time, object.id, location, {}, track.stay, track.position, event.probability});
  }
}

// Only change detection places a thing to a centimetre, so it must have found both stays for a small step to count.
bool EventWriter::has_moved(const Track& track, StayId reported, double distance) const {
  const StayId stay = present_stay(database_, reported).value_or(reported);
  if (track.is_in(stay) || distance <= 0.02) return false;
  if (distance > 4 * options_.position_noise_m) return true;
  const auto before = track.stay_state != StayState::kNotFollowed ? finding_of(database_, stay) : std::nullopt;
  return before && !is_single(before->detection.source);
}

std::optional<Event>& EventWriter::last_about(ObjectId id) {
  const auto [entry, added] = last_.try_emplace(id);
  if (added) entry->second = last_event_of(database_, id);
  return entry->second;
}

void EventWriter::add(const Event& event) {
  events_.push_back(event);
  if (event.object) last_[*event.object] = event;
}

}  // namespace lastseen
