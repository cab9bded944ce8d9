#include "change_detection/detector.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "change_detection/depth/voxels.h"
#include "change_detection/memory/key_frames.h"
#include "change_detection/parallel.h"
#include "change_detection/registration/alignment.h"
#include "change_detection/scoring/evidence.h"
#include "change_detection/segmentation/separation.h"
#include "change_detection/segmentation/specimens.h"

namespace lastseen {
namespace {

/// A backward stay is sought in each of this many earlier sweeps, and then at strides that double.
constexpr int kDenseLookBack = 16;

/// What the sender should know of how its poses were treated.
std::vector<Warning> warnings_of(const Alignment& alignment) {
  std::vector<Warning> warnings;
  const SweepQuality& quality = alignment.quality;
  if (alignment.largest_offset_m > 0.15 || alignment.largest_offset_degrees > 4) {
    warnings.push_back({"poses_corrected",
                        fmt::format("its poses were off by up to {:.2f} m and {:.1f} degrees, and have been aligned",
                                    alignment.largest_offset_m, alignment.largest_offset_degrees)});
  }
  if (quality.frames_left_out > 0) {
    warnings.push_back(
        {"frames_left_out", fmt::format("{} of its {} key frames could not be aligned with the rest, and were left out",
                                        quality.frames_left_out, quality.frames_left_out + quality.frames_used)});
  }
  return warnings;
}

class Detector {
 public:
  Detector(LocationMemory memory, const SweepInput& sweep, RangeCache& cache, const ChangeOptions& options)
      : changes_{.memory = std::move(memory)},
        memory_(changes_.memory),
        sweep_(sweep),
        options_(options),
        images_(sweep.reader, cache),
        surfels_(std::move(memory_.surfels)),
        light_(surfels_, images_),
        weights_(options.weights.empty() ? fitted_weights() : options.weights),
        min_gap_m_(static_cast<float>(options.min_gap_m)),
        ordinal_(memory_.sweeps) {}

  Changes run() {
    align_sweep();
    lap("align");
    older_ = split_by_overlap(views_of(memory_.frames), measure_coverage());
    lap("recall");
    check_open_stays();
    lap("check stays");

    std::vector<Segment> appeared = find_appeared();
    if (end_displaced_stays(appeared)) appeared = find_appeared();
    for (const Segment& segment : appeared) begin_forward(segment);
    lap("forward");
    if (!options_.online) {
      for (const Segment& segment : find_departed()) begin_backward(segment);
    }
    lap("backward");
    find_replacements();
    for (const Pointing& pointing : sweep_.pointings) begin_pointed(pointing);
    report_known_stays();
    lap("swaps");

    remember();
    lap("remember");
    return std::move(changes_);
  }

 private:
  void lap(const char* stage) {
    const auto start = std::exchange(lap_start_, std::chrono::steady_clock::now());
    changes_.seconds.emplace_back(stage, std::chrono::duration<double>(lap_start_ - start).count());
  }

  void align_sweep() {
    if (ordinal_ == 0) memory_.origin = sweep_.frames.front().map_from_camera.translation();
    std::vector<int> pointed_at;
    for (const Pointing& pointing : sweep_.pointings) {
      if (pointing.part) pointed_at.push_back(pointing.part->frame);
    }
    Alignment alignment = align(
        select_key_frames(sweep_.frames, pointed_at, options_.key_frames, sweep_.number, ordinal_, memory_.origin),
        pointed_at, views_of(memory_.frames), surfels_, images_, options_);
    const Eigen::Translation3d origin(memory_.origin);
    changes_.warnings = warnings_of(alignment);
    changes_.quality = alignment.quality;
    changes_.quality.aligned_from_given = origin * alignment.quality.aligned_from_given * origin.inverse();
    views_ = std::move(alignment.views);
    for (const View& view : views_) changes_.key_frames.push_back(view.key());
    surfels_ = SurfelMap(surfels_.surviving(views_, images_, min_gap_m_));
  }

  /// Returns a sparse cloud of what the sweep sees, with the empty space before it.
  std::vector<Point> measure_coverage() {
    std::vector<Vec2> seen;
    std::vector<Point> points;
    std::unordered_set<std::uint64_t> taken;
    for (const View& view : views_) {
      std::vector<Vec2> own;
      for (const Point& point : probe_points(images_.load(view))) {
        if ((point - view.eye()).norm() > options_.max_range_m) continue;
        own.emplace_back(on_map(point).head<2>());
        for (const Point& each : {point, Point((point + view.eye()) / 2)}) {
          if (taken.insert(voxel_of(each, 0.2F)).second) points.push_back(each);
        }
      }
      if (!own.empty()) own.emplace_back(on_map(view.eye()).head<2>());
      std::ranges::copy(convex_hull(std::move(own)), std::back_inserter(seen));
    }
    changes_.coverage = {.seen = convex_hull(std::move(seen)), .follows_stays = true};
    if (changes_.coverage.seen.size() >= 3) return points;
    changes_.coverage = {.partial = true, .follows_stays = true};
    changes_.warnings.push_back({"no_depth",
                                 "the depth images have next to no readings between 0.1 m and changes.max_range_m, so "
                                 "this sweep shows nothing; check the sensor and depth_units_per_meter"});
    return points;
  }

  void check_open_stays() {
    checks_ = parallel_map(memory_.stays, [&](const Stay& stay) {
      return stay.spans(ordinal_) ? check_stay(stay, views_, images_, light_, min_gap_m_) : StayCheck();
    });
    for (std::size_t i = 0; i < checks_.size(); ++i) {
      if (checks_[i].state == StayCheck::kAbsent) end(memory_.stays[i]);
    }
  }

  void end(Stay& stay) {
    stay.last = ordinal_ - 1;
    if (stay.id) changes_.coverage.ended.push_back(*stay.id);
  }

  /// False only if a stay is too far from a point to touch a thing there. It is quick, since a store has thousands.
  bool is_near(const Stay& stay, const Point& point) const {
    return (stay.position - point).norm() < options_.max_size_m + 0.5;
  }

  /// Proposes generously, and keeps what is likely enough.
  std::vector<Segment> find_segments(const Views& views, Comparison comparison) {
    const int ordinal = views.front().key().ordinal;
    const Volume* replacement = comparison.replacement;
    comparison.own = &views;
    for (const Stay& stay : memory_.stays) {
      if (stay.spans(ordinal) && !stay.is_background() &&
          (replacement == nullptr || (is_near(stay, replacement->box().center()) &&
                                      stay.surface.box().exteriorDistance(replacement->box()) < 0.3F)))
        comparison.known.add(stay.surface);
    }
    const Views searched = replacement != nullptr ? seeing(views, replacement->corners()) : views;
    const std::vector<Segment> parts = assemble_parts(flattened(parallel_map(
        searched, [&](const View& view) { return find_pieces(view, comparison, images_, light_, options_); })));
    std::vector<Segment> wholes = assemble(parts);
    std::erase_if(wholes, [&](const Segment& segment) {
      const bool furniture = 4 * segment.fitted_pixels > segment.pixels || is_door(segment.surface);
      if (furniture) memory_.stays.push_back({std::nullopt, ordinal, ordinal, segment.surface, segment.mean()});
      return furniture;
    });
    std::vector<Segment> segments = likely(wholes, comparison);

    // A real thing may have been joined to a phantom beside it.
    std::vector<Segment> loose;
    for (const Segment& whole : wholes) {
      if (whole.parts.size() == 1 || std::ranges::count(segments, whole.parts, &Segment::parts) > 0) continue;
      for (const int part : whole.parts) loose.push_back(parts[part]);
    }
    std::ranges::move(assemble(likely(std::move(loose), comparison)), std::back_inserter(segments));
    std::erase_if(segments, [&](const Segment& segment) {
      return segment.surface.box().sizes().maxCoeff() > options_.max_size_m;
    });
    return separate(std::move(segments));
  }

  std::vector<Segment> likely(std::vector<Segment> segments, const Comparison& comparison) {
    std::erase_if(segments, [&](const Segment& segment) { return is_beneath_floor(segment, surfels_); });
    if (segments.empty()) return {};
    // Memory may have kept only some frames of a sweep, and not those that show a thing to be a passer-by.
    Views own = comparison.own == &views_ ? Views() : images_.views_of_sweep(segments.front().ordinal());
    if (own.empty()) own = *comparison.own;
    const float usual_frames = usual_frame_count(own, images_);
    const auto evidence = parallel_map(segments, [&](const Segment& segment) {
      return gather_evidence(
          segment,
          {own, usual_frames, sweep_at(segment.compared_with), comparison.replacement, surfels_, memory_.flicker},
          images_, light_, min_gap_m_);
    });
    std::vector<Segment> kept;
    for (std::size_t i = 0; i < segments.size(); ++i) {
      Segment& segment = segments[i];
      segment.confidence = confidence_of(evidence[i], weights_) * comparison.prior;
      changes_.candidates.push_back({segment.best_view.key().sweep, on_map(segment.mean()),
                                     segment.surface.box().sizes().cast<double>(), evidence[i]});
      if (segment.confidence >= options_.min_confidence) {
        kept.push_back(std::move(segment));
      } else if (comparison.replacement == nullptr) {
        doubtful_.push_back(std::move(segment.surface));
      }
    }
    return kept;
  }

  const Views& sweep_at(int ordinal) const {
    const auto older =
        std::ranges::find(older_.sweeps, ordinal, [](const Views& views) { return views.front().key().ordinal; });
    return older != older_.sweeps.end() ? *older : views_;
  }

  std::vector<Segment> find_appeared() {
    if (older_.sweeps.empty()) return {};
    changes_.candidates.clear();
    Comparison comparison;
    for (const Views& views : older_.sweeps) comparison.others.push_back(&views);
    return find_segments(views_, comparison);
  }

  std::vector<Segment> find_departed() {
    std::vector<Segment> segments;
    Comparison comparison{.others = {&views_}};
    for (const Views& views : older_.sweeps) {
      std::ranges::move(find_segments(views, comparison), std::back_inserter(segments));
      comparison.settled.push_back(&views);
    }
    return segments;
  }

  /// A stay that is not wholly there has moved if new matter of its colour adjoins it, or has been replaced if a new
  /// thing fills its space. Returns whether any ended.
  bool end_displaced_stays(const std::vector<Segment>& appeared) {
    const std::size_t before = changes_.coverage.ended.size();
    for (std::size_t i = 0; i < checks_.size(); ++i) {
      Stay& stay = memory_.stays[i];
      const auto displaces = [&](const Segment& segment) {
        if (segment.compared_with < stay.first || !is_near(stay, segment.mean()) ||
            contact(segment.surface, stay.surface) == Contact::kApart)
          return false;
        if (stay.recognized && (checks_[i].doubt < 0.25F || !of_like_size(segment.surface, stay.surface))) return false;
        return segment.surface.tone().like(stay.surface.tone()) ||
               (checks_[i].doubt > 0.5F && segment.surface.box().contains(stay.position));
      };
      if (stay.spans(ordinal_) && checks_[i].doubt > 0.05F && std::ranges::any_of(appeared, displaces)) end(stay);
    }
    return changes_.coverage.ended.size() > before;
  }

  /// When one thing is swapped for a smaller, only the larger is ever seen through. The other lies inside it.
  void find_replacements() {
    if (older_.sweeps.empty()) return;
    const Views& previous = older_.sweeps.front();
    std::vector<std::tuple<Volume, bool, float>> changed;
    for (const Stay& stay : memory_.stays) {
      const bool ended = stay.last == ordinal_ - 1 && stay.spans(previous.front().key().ordinal);
      if (stay.id && !stay.is_doubtful() && (stay.first == ordinal_ || ended))
        changed.emplace_back(Volume(stay.surface), ended, stay.confidence);
    }
    for (const auto& [volume, ended, confidence] : changed) {
      if (ended) {
        for (const Segment& segment :
             find_segments(views_, {.others = {&previous}, .replacement = &volume, .prior = confidence}))
          begin_forward(segment);
      } else if (!options_.online) {
        for (const Segment& segment :
             find_segments(previous, {.others = {&views_}, .replacement = &volume, .prior = confidence}))
          begin_backward(segment);
      }
    }
  }

  void begin_pointed(const Pointing& pointing) {
    const std::optional<Segment> segment = segment_pointed_at(pointing, memory_.origin, views_, images_, light_);
    if (!segment) return;
    for (std::size_t i = 0; i < memory_.stays.size(); ++i) {
      const Stay& known = memory_.stays[i];
      if (!known.id || known.is_doubtful() || !known.spans(ordinal_) ||
          contact(segment->surface, known.surface) != Contact::kOverlapping ||
          (known.recognized && !of_like_size(segment->surface, known.surface)))
        continue;
      if (i < checks_.size() && checks_[i].state == StayCheck::kHidden)
        checks_[i] = {StayCheck::kConfirmed, 0, segment->mean(), segment->best_view};
      changes_.pointed[pointing.id] = *known.id;
      return;
    }
    const Stay stay{.first = ordinal_, .surface = segment->surface, .position = segment->mean()};
    changes_.pointed[pointing.id] =
        add(stay, *segment, {sighting(stay, Source::kPointed, stay.position, segment->best_view)});
  }

  /// The stay in the thing's sweep that it is a newly seen part of.
  Stay* owner_of(const Segment& segment) {
    for (Stay& stay : memory_.stays) {
      if (stay.is_doubtful() || !stay.spans(segment.ordinal()) || !is_near(stay, segment.mean())) continue;
      // A small change on a table is a thing of its own, but one in a fan or a plant is a part of that.
      const bool can_bear = stay.surface.box().diagonal().norm() > 0.6F;
      if (stay.is_background() && can_bear && !of_like_size(segment.surface, stay.surface)) continue;
      const Contact how = contact(segment.surface, stay.surface);
      if (how == Contact::kApart || (stay.is_background() && can_bear && how != Contact::kOverlapping)) continue;
      // If its place was empty while the stay was there, or both were just found and kept apart, it is another thing,
      // unless it is a mere fringe.
      const auto found = stay.id ? found_in_.find(*stay.id) : found_in_.end();
      const bool told_apart = found != found_in_.end() && found->second == segment.ordinal();
      const bool came_apart = (told_apart || stay.spans(segment.compared_with)) &&
                              segment.surface.area_m2() > 0.2F * stay.surface.area_m2();
      if (how == Contact::kOverlapping || interlock(segment.surface, stay.surface) ||
          (!came_apart && colored_alike(segment.surface, stay.surface)))
        return &stay;
    }
    return nullptr;
  }

  void begin_forward(const Segment& segment) {
    if (Stay* owner = owner_of(segment)) {
      const Point centre = owner->surface.centre();
      owner->surface.join(segment.surface);
      owner->position += owner->surface.centre() - centre;
      return;
    }
    const Stay stay{
        .first = ordinal_, .surface = segment.surface, .position = segment.mean(), .confidence = segment.confidence};
    add(stay, segment, {sighting(stay, Source::kForward, stay.position, segment.best_view)});
  }

  void begin_backward(const Segment& segment) {
    if (Stay* owner = owner_of(segment)) {
      // Most of a rough outline may still be there, such as the table top around a keyboard.
      if (owner->is_background() && segment.surface.area_m2() > 0.4F * owner->surface.area_m2()) end(*owner);
      return;
    }
    Stay stay{.first = segment.ordinal(),
              .last = ordinal_ - 1,
              .surface = segment.surface,
              .position = segment.mean(),
              .confidence = segment.confidence};
    std::vector<StaySighting> sightings{sighting(stay, Source::kBackward, stay.position, segment.best_view)};
    for (int back = 1; stay.first > 0; back = back < kDenseLookBack ? back + 1 : 2 * back) {
      const int ordinal = std::max(segment.ordinal() - back, 0);
      const StayCheck check = check_stay(stay, images_.views_of_sweep(ordinal), images_, light_, min_gap_m_);
      if (check.state == StayCheck::kAbsent || (check.state == StayCheck::kConfirmed && is_known(stay, ordinal))) break;
      if (check.state == StayCheck::kConfirmed)
        sightings.push_back(sighting(stay, Source::kPropagated, check.position, check.best_view));
      stay.first = ordinal;
    }
    changes_.coverage.ended.push_back(add(stay, segment, std::move(sightings)));
  }

  /// Whether another stay already accounts for this one's place in some sweep.
  bool is_known(const Stay& stay, int ordinal) const {
    return std::ranges::any_of(memory_.stays, [&](const Stay& other) {
      return other.spans(ordinal) && !other.is_doubtful() &&
             (!other.recognized || of_like_size(stay.surface, other.surface)) && is_near(other, stay.position) &&
             contact(stay.surface, other.surface) == Contact::kOverlapping;
    });
  }

  StayId add(Stay stay, const Segment& segment, std::vector<StaySighting> sightings) {
    NewStay found{.sightings = std::move(sightings),
                  .specimen = specimen_of(segment, sweep_at(segment.ordinal()), images_, light_),
                  .pictured_in = segment.best_view.key(),
                  .part = segment.part_of_frame()};
    stay.id = found.id = sweep_.identify(found);
    found_in_[found.id] = segment.ordinal();
    memory_.stays.push_back(std::move(stay));
    changes_.found.push_back(std::move(found));
    return changes_.found.back().id;
  }

  void report_known_stays() {
    for (std::size_t i = 0; i < checks_.size(); ++i) {
      const Stay& stay = memory_.stays[i];
      if (!stay.id || !stay.spans(ordinal_) || checks_[i].state != StayCheck::kConfirmed) continue;
      changes_.confirmed.emplace_back(*stay.id,
                                      sighting(stay, Source::kPropagated, checks_[i].position, checks_[i].best_view));
    }
  }

  void remember() {
    memory_.sweeps += 1;
    memory_.frames = worth_remembering(views_, older_, images_, options_);
    // The fringe of a real thing says nothing about the place where it stands. A detector's box is too rough to tell
    // its fringe from its neighbours.
    std::erase_if(doubtful_, [&](const Surface& surface) {
      const Point centre = surface.centre();
      return std::ranges::any_of(memory_.stays, [&](const Stay& stay) {
        return stay.id && !stay.recognized && stay.last >= ordinal_ - 1 && is_near(stay, centre) &&
               contact(surface, stay.surface) != Contact::kApart;
      });
    });
    memory_.flicker = with_doubts(std::move(memory_.flicker), doubtful_);
    for (const auto& [surfel, color] : light_.first_colors(views_)) surfels_.paint(surfel, color);
    memory_.surfels = surfels_.surfels();
    std::erase_if(memory_.stays, [&](const Stay& stay) {
      return stay.last != Stay::kOpen &&
             std::ranges::none_of(memory_.frames, [&](const KeyFrame& key) { return stay.spans(key.ordinal); });
    });
  }

  Vec3 on_map(const Point& point) const { return memory_.origin + point.cast<double>(); }

  StaySighting sighting(const Stay& stay, Source source, const Point& position, const View& view) const {
    StaySighting seen = sighting_of(stay.surface, source, position, view, memory_.origin);
    seen.confidence = stay.confidence;
    return seen;
  }

  Changes changes_;
  LocationMemory& memory_;
  const SweepInput& sweep_;
  const ChangeOptions& options_;
  ImageSource images_;
  SurfelMap surfels_;
  LightMatcher light_;
  ScoreWeights weights_;
  float min_gap_m_;
  int ordinal_;
  std::chrono::steady_clock::time_point lap_start_ = std::chrono::steady_clock::now();
  std::map<StayId, int> found_in_;  ///< For each new stay, the ordinal of the sweep whose pixels it came from.
  Views views_;
  Recalled older_;
  std::vector<Surface> doubtful_;
  std::vector<StayCheck> checks_;  ///< For each stay that memory began with.
};

}  // namespace

StaySighting sighting_of(const Surface& surface, Source source, const Point& position, const View& view,
                         const Vec3& origin) {
  return {view.key().sweep, source, origin + position.cast<double>(), surface.box().sizes().cast<double>(),
          Eigen::Translation3d(origin) * view.key().local_from_camera.cast<double>()};
}

Changes detect_changes(LocationMemory memory, const SweepInput& sweep, RangeCache& cache,
                       const ChangeOptions& options) {
  return Detector(std::move(memory), sweep, cache, options).run();
}

}  // namespace lastseen
