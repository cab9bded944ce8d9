#include "change_detection/survey/joining.h"

#include <algorithm>

namespace lastseen {
namespace {

/// A frame that shows a thing whole is the better one to know it by.
float merit_of(const Find& find) { return find.evidence.best_score * (find.evidence.whole ? 1 : 0.5F); }

/// `thing` is as its best frame shows it.
bool belong_together(const Find& thing, const Find& other) {
  const Surface& surface = thing.segment.surface;
  const float common = share_in_common(surface, other.segment.surface);
  if (common == 0) return false;
  const float ratio = other.evidence.size_m / thing.evidence.size_m;
  // From another side a thing has other points, and the edge of a frame leaves only a part.
  if (thing.kinds.front().word == other.kinds.front().word)
    return common > 0.4F && (ratio > 0.5F || !other.evidence.whole) && (ratio < 2 || !thing.evidence.whole);
  return ratio > 0.65F && ratio < 1 / 0.65F &&
         (thing.segment.mean() - other.segment.mean()).norm() < 0.25F * thing.evidence.size_m + surface.residual_m;
}

void absorb(Find& thing, const Find& best, const Find& other, bool from_new_frame) {
  if (from_new_frame) {
    thing.evidence.best_score = std::max(thing.evidence.best_score, other.evidence.best_score);
    thing.evidence.score_sum += other.evidence.score_sum;
    thing.evidence.proposing += 1;
    thing.evidence.standing_free += other.evidence.standing_free;
    for (const Vote& vote : other.kinds) {
      const auto own = std::ranges::find(thing.kinds, vote.word, &Vote::word);
      (own != thing.kinds.end() ? *own : thing.kinds.emplace_back(Vote{vote.word, 0})).weight += vote.weight;
    }
    std::ranges::stable_sort(thing.kinds, std::greater(), &Vote::weight);
  }
  // A box that took in a neighbour must not make the thing grow.
  const Box box = best.segment.surface.box();
  const float growth = box.merged(other.segment.surface.box()).diagonal().norm() / box.diagonal().norm();
  if (growth > (thing.evidence.whole ? 1.1F : 1.4F)) return;
  Segment part = other.segment;
  part.best_pixels = 0;
  thing.segment.join(part);
}

/// Leaves out the points that other frames see through, such as those that a depth camera invents along an edge.
/// Returns how many views show the rest.
int check_against(const Views& views, Surface& surface, float min_gap_m) {
  const Views near = seeing(views, surface.points());
  std::vector<Sample> kept = surface.samples;
  std::erase_if(kept, [&](const Sample& sample) {
    const RayCounts rays = count_rays(near, surface.reading(sample), min_gap_m);
    return rays.through >= rays.there;
  });
  surface.samples = std::move(kept);
  return static_cast<int>(std::ranges::count_if(near, [&](const View& view) {
    return 2 * std::ranges::count_if(surface.samples,
                                     [&](const Sample& sample) {
                                       return view.look(surface.reading(sample), min_gap_m) == RayState::kThere;
                                     }) >
           std::ssize(surface.samples);
  }));
}

}  // namespace

float share_in_common(const Surface& first, const Surface& second) {
  const Point margin = Point::Constant(std::max(first.reach_m(), second.reach_m()) / 2);
  const Box a(first.box().min() - margin, first.box().max() + margin);
  const Box b(second.box().min() - margin, second.box().max() + margin);
  return a.intersects(b) ? a.intersection(b).volume() / std::min(a.volume(), b.volume()) : 0;
}

std::vector<Find> join_finds(std::vector<Find> finds, const Views& views, float min_gap_m) {
  constexpr std::size_t kLeastSamples = 8;
  std::ranges::stable_sort(finds, std::greater(), merit_of);
  std::vector<Find> things;
  std::vector<const Find*> seeds;
  std::vector<std::vector<int>> frames;  // Those that propose each thing.
  for (const Find& find : finds) {
    const int frame = find.segment.best_view.key().frame.number;
    // Of those that it may belong to, the nearest.
    std::pair<float, std::size_t> nearest(std::numeric_limits<float>::max(), things.size());
    for (std::size_t i = 0; i < seeds.size(); ++i) {
      const float distance = (seeds[i]->segment.mean() - find.segment.mean()).norm();
      if (distance < seeds[i]->evidence.size_m + find.evidence.size_m && belong_together(*seeds[i], find))
        nearest = std::min(nearest, {distance, i});
    }
    const std::size_t i = nearest.second;
    if (i == things.size()) {
      things.push_back(find);
      seeds.push_back(&find);
      frames.emplace_back();
    } else {
      absorb(things[i], *seeds[i], find, std::ranges::count(frames[i], frame) == 0);
    }
    frames[i].push_back(frame);
  }
  for (Find& thing : things)
    thing.evidence.showing = std::max(check_against(views, thing.segment.surface, min_gap_m), thing.evidence.proposing);
  std::erase_if(things, [](const Find& thing) { return thing.segment.surface.samples.size() < kLeastSamples; });
  return things;
}

}  // namespace lastseen
