#include "change_detection/detector.h"

#include <algorithm>

#include "change_detection/credibility.h"
#include "change_detection/key_frames.h"
#include "change_detection/parallel.h"
#include "change_detection/registration.h"
#include "change_detection/segmentation.h"
#include "change_detection/separation.h"
#include "change_detection/specimens.h"

namespace lastseen {
namespace {

/// A backward stay is sought in each of this many earlier sweeps, and then at strides that double.
constexpr int kDenseLookBack = 16;
constexpr std::size_t kMaxStays = 500;

class Detector {
 public:
  Detector(LocationMemory memory, const SweepInput& sweep, RangeCache& cache, const ChangeOptions& options)
      : changes_{.memory = std::move(memory)},
        memory_(changes_.memory),
        sweep_(sweep),
        options_(options),
        images_(sweep.reader, cache),
        min_gap_m_(static_cast<float>(options.min_gap_m)),
        ordinal_(memory_.sweeps) {}

  Changes run() {
    load();
    lap("decode");
    align_and_measure();
    lap("align");
    Overlap overlap = split_by_overlap(memory_.frames, survey_);
    for (const std::vector<KeyFrame>& keys : overlap.sweeps) older_.push_back(images_.load(keys));
    lap("recall");
    check_open_stays();
    lap("check stays");

    std::vector<Thing> appeared = find_appeared();
    if (end_displaced_stays(appeared)) appeared = find_appeared();
    for (const Thing& thing : appeared) begin_forward(thing);
    lap("forward");
    if (!options_.online) {
      for (const Thing& thing : find_departed()) begin_backward(thing);
    }
    lap("backward");
    find_replacements();
    for (const Pointing& pointing : sweep_.pointings) begin_pointed(pointing);
    report_known_stays();
    lap("swaps");

    remember(std::move(overlap.elsewhere));
    lap("remember");
    return std::move(changes_);
  }

 private:
  void lap(const char* stage) {
    const auto start = std::exchange(lap_start_, std::chrono::steady_clock::now());
    changes_.seconds.emplace_back(stage, std::chrono::duration<double>(lap_start_ - start).count());
  }

  void load() {
    if (ordinal_ == 0) memory_.origin = sweep_.frames.front().map_from_camera.translation();
    std::vector<Frame> frames = distinct_frames(sweep_.frames, options_.key_frames);
    for (const Frame& frame : sweep_.frames) {
      const auto points_here = [&](const Pointing& pointing) {
        return pointing.part && pointing.part->frame == frame.number;
      };
      if (std::ranges::any_of(sweep_.pointings, points_here) &&
          std::ranges::count(frames, frame.number, &Frame::number) == 0)
        frames.push_back(frame);
    }
    std::vector<KeyFrame> keys;
    for (const Frame& frame : frames) {
      keys.push_back({sweep_.number, ordinal_, frame,
                      (Eigen::Translation3d(-memory_.origin) * frame.map_from_camera).cast<float>()});
    }
    survey_ = images_.load(keys);
  }

  void align_and_measure() {
    Landmarks landmarks(std::move(memory_.landmarks));
    align(survey_, landmarks, options_);
    memory_.landmarks = landmarks.surviving(survey_, min_gap_m_);

    std::vector<Vec2> seen;
    for (const View& view : survey_) {
      changes_.key_frames.push_back(view.key());
      std::vector<Point> points = probe_points(view);
      std::erase_if(points, [&](const Point& point) {
        return !view.sees(point, 1) || (point - view.eye()).norm() > options_.max_range_m;
      });
      if (!points.empty()) points.push_back(view.eye());
      for (const Point& point : points) seen.emplace_back(on_map(point).head<2>());
    }
    changes_.coverage = {.seen = convex_hull(std::move(seen)), .follows_stays = true};
    if (changes_.coverage.seen.size() >= 3) return;
    changes_.coverage = {.partial = true, .follows_stays = true};
    changes_.warnings.push_back({"no_depth",
                                 "the depth images have next to no readings between 0.1 m and changes.max_range_m, so "
                                 "this sweep shows nothing; check the sensor and depth_units_per_meter"});
  }

  void check_open_stays() {
    findings_ = parallel_map(memory_.stays, [&](const Stay& stay) {
      return stay.spans(ordinal_) ? check_stay(stay, survey_, images_, min_gap_m_) : Finding();
    });
    for (std::size_t i = 0; i < findings_.size(); ++i) {
      if (findings_[i].verdict == Finding::kAbsent) end(memory_.stays[i]);
    }
  }

  void end(Stay& stay) {
    stay.last = ordinal_ - 1;
    changes_.coverage.ended.push_back(stay.id);
  }

  std::vector<Thing> find_things(const Survey& survey, Comparison comparison) {
    const StayIndex known(memory_.stays, survey.front().key().ordinal);
    comparison.siblings = &survey;
    comparison.known = &known;
    std::vector<Thing> pieces;
    for (auto& found :
         parallel_map(survey, [&](const View& view) { return find_pieces(view, comparison, images_, options_); })) {
      std::ranges::move(found, std::back_inserter(pieces));
    }
    std::vector<Thing> things = assemble(std::move(pieces));
    std::erase_if(things, [&](const Thing& thing) {
      const bool furniture = 4 * thing.fitted_pixels > thing.pixels || is_door(thing.surface);
      if (furniture) memory_.stays.push_back({0, thing.ordinal(), thing.ordinal(), thing.surface, thing.mean()});
      return !thing.credible || furniture || thing.surface.box().sizes().maxCoeff() > options_.max_size_m;
    });
    return separate(std::move(things));
  }

  std::vector<Thing> find_appeared() {
    if (older_.empty()) return {};
    Comparison comparison;
    for (const Survey& survey : older_) comparison.others.push_back(&survey);
    return find_things(survey_, comparison);
  }

  std::vector<Thing> find_departed() {
    std::vector<Thing> things;
    Comparison comparison{.others = {&survey_}};
    for (const Survey& survey : older_) {
      std::ranges::move(find_things(survey, comparison), std::back_inserter(things));
      comparison.settled.push_back(&survey);
    }
    return things;
  }

  /// A stay that is not wholly there has moved if new matter of its colour adjoins it, or has been replaced if a new
  /// thing fills its space. Returns whether any ended.
  bool end_displaced_stays(const std::vector<Thing>& appeared) {
    const std::size_t before = changes_.coverage.ended.size();
    for (std::size_t i = 0; i < findings_.size(); ++i) {
      Stay& stay = memory_.stays[i];
      const auto displaces = [&](const Thing& thing) {
        if (thing.compared_with < stay.first || contact(thing.surface, stay.surface) == Contact::kApart) return false;
        return thing.surface.tone().like(stay.surface.tone()) ||
               (findings_[i].doubt > 0.5F && thing.surface.box().contains(stay.position));
      };
      if (stay.spans(ordinal_) && findings_[i].doubt > 0.05F && std::ranges::any_of(appeared, displaces)) end(stay);
    }
    return changes_.coverage.ended.size() > before;
  }

  /// When one thing is swapped for a smaller, only the larger is ever seen through. The other lies inside it.
  void find_replacements() {
    if (older_.empty()) return;
    const Survey& previous = older_.front();
    std::vector<std::pair<Volume, bool>> changed;
    for (const Stay& stay : memory_.stays) {
      const bool ended = stay.last == ordinal_ - 1 && stay.spans(previous.front().key().ordinal);
      if (stay.id != 0 && (stay.first == ordinal_ || ended)) changed.emplace_back(Volume(stay.surface), ended);
    }
    for (const auto& [volume, ended] : changed) {
      if (ended) {
        for (const Thing& thing : find_things(survey_, {.others = {&previous}, .usurper = &volume}))
          begin_forward(thing);
      } else if (!options_.online) {
        for (const Thing& thing : find_things(previous, {.others = {&survey_}, .usurper = &volume}))
          begin_backward(thing);
      }
    }
  }

  void begin_pointed(const Pointing& pointing) {
    const std::optional<Thing> thing = thing_pointed_at(pointing, memory_.origin, survey_, images_);
    if (!thing) return;
    for (std::size_t i = 0; i < memory_.stays.size(); ++i) {
      const Stay& known = memory_.stays[i];
      if (known.id == 0 || !known.spans(ordinal_) || contact(thing->surface, known.surface) != Contact::kOverlapping)
        continue;
      if (i < findings_.size() && findings_[i].verdict == Finding::kHidden)
        findings_[i] = {Finding::kConfirmed, 0, thing->mean(), thing->best_view};
      changes_.pointed[pointing.id] = known.id;
      return;
    }
    const Stay stay{.first = ordinal_, .surface = thing->surface, .position = thing->mean()};
    add(stay, *thing, {sighting(stay, Source::kPointed, stay.position, *thing->best_view)});
    changes_.pointed[pointing.id] = memory_.stays.back().id;
  }

  /// The stay in the thing's sweep that it is a newly seen part of.
  Stay* owner_of(const Thing& thing) {
    for (Stay& stay : memory_.stays) {
      if (!stay.spans(thing.ordinal())) continue;
      const Contact how = contact(thing.surface, stay.surface);
      if (how == Contact::kApart) continue;
      // If its place was empty while the stay was there, or both were just found and kept apart, it is another thing,
      // unless it is a mere fringe.
      const auto found = found_in_.find(stay.id);
      const bool told_apart = found != found_in_.end() && found->second == thing.ordinal();
      const bool came_apart =
          (told_apart || stay.spans(thing.compared_with)) && thing.surface.area_m2() > 0.2F * stay.surface.area_m2();
      if (how == Contact::kOverlapping || (!came_apart && colored_alike(thing.surface, stay.surface))) return &stay;
    }
    return nullptr;
  }

  void begin_forward(const Thing& thing) {
    if (Stay* owner = owner_of(thing)) {
      const Point centre = owner->surface.centre();
      owner->surface.join(thing.surface);
      owner->position += owner->surface.centre() - centre;
      return;
    }
    const Stay stay{.first = ordinal_, .surface = thing.surface, .position = thing.mean()};
    add(stay, thing, {sighting(stay, Source::kForward, stay.position, *thing.best_view)});
  }

  void begin_backward(const Thing& thing) {
    if (owner_of(thing) != nullptr) return;
    Stay stay{.first = thing.ordinal(), .last = ordinal_ - 1, .surface = thing.surface, .position = thing.mean()};
    const std::vector<Point> points = stay.surface.points();
    // Memory may have kept only some frames of its sweep, and not those that show it to be a passer-by.
    if (consistency(stay.surface, images_.load_seeing(thing.ordinal(), points), nullptr, min_gap_m_).moving) return;

    std::vector<StaySighting> sightings{sighting(stay, Source::kBackward, stay.position, *thing.best_view)};
    for (int back = 1; stay.first > 0; back = back < kDenseLookBack ? back + 1 : 2 * back) {
      const int ordinal = std::max(thing.ordinal() - back, 0);
      const Survey earlier = images_.load_seeing(ordinal, points);
      const Finding finding = check_stay(stay, earlier, images_, min_gap_m_);
      if (finding.verdict == Finding::kAbsent || (finding.verdict == Finding::kConfirmed && is_known(stay, ordinal)))
        break;
      if (finding.verdict == Finding::kConfirmed)
        sightings.push_back(sighting(stay, Source::kPropagated, finding.position, *finding.best_view));
      stay.first = ordinal;
    }
    add(stay, thing, std::move(sightings));
    changes_.coverage.ended.push_back(memory_.stays.back().id);
  }

  /// Whether another stay already accounts for this one's place in some sweep.
  bool is_known(const Stay& stay, int ordinal) const {
    return std::ranges::any_of(memory_.stays, [&](const Stay& other) {
      return other.spans(ordinal) && contact(stay.surface, other.surface) == Contact::kOverlapping;
    });
  }

  void add(Stay stay, const Thing& thing, std::vector<StaySighting> sightings) {
    const auto earlier =
        std::ranges::find(older_, thing.ordinal(), [](const Survey& survey) { return survey.front().key().ordinal; });
    NewStay found{.sightings = std::move(sightings),
                  .specimen = specimen_of(thing, earlier != older_.end() ? *earlier : survey_, images_)};
    stay.id = found.id = sweep_.identify(found);
    found_in_[stay.id] = thing.ordinal();
    memory_.stays.push_back(std::move(stay));
    changes_.found.push_back(std::move(found));
  }

  void report_known_stays() {
    for (std::size_t i = 0; i < findings_.size(); ++i) {
      const Stay& stay = memory_.stays[i];
      if (!stay.spans(ordinal_) || findings_[i].verdict != Finding::kConfirmed) continue;
      changes_.confirmed.emplace_back(
          stay.id, sighting(stay, Source::kPropagated, findings_[i].position, *findings_[i].best_view));
    }
  }

  void remember(std::vector<KeyFrame> elsewhere) {
    memory_.sweeps += 1;
    memory_.frames = worth_remembering(survey_, older_, std::move(elsewhere), options_);
    std::erase_if(memory_.stays, [&](const Stay& stay) {
      return std::ranges::none_of(memory_.frames, [&](const KeyFrame& key) { return stay.spans(key.ordinal); });
    });
    if (memory_.stays.size() <= kMaxStays) return;
    // Those that ended longest ago go first, and then the newest of the open ones.
    std::ranges::stable_sort(memory_.stays, std::greater(), &Stay::last);
    memory_.stays.resize(kMaxStays);
  }

  Vec3 on_map(const Point& point) const { return memory_.origin + point.cast<double>(); }

  StaySighting sighting(const Stay& stay, Source source, const Point& position, const View& view) const {
    return {view.key().sweep, source, on_map(position), stay.surface.box().sizes().cast<double>(),
            Eigen::Translation3d(memory_.origin) * view.key().local_from_camera.cast<double>()};
  }

  Changes changes_;
  LocationMemory& memory_;
  const SweepInput& sweep_;
  const ChangeOptions& options_;
  ImageSource images_;
  float min_gap_m_;
  int ordinal_;
  std::chrono::steady_clock::time_point lap_start_ = std::chrono::steady_clock::now();
  std::map<StayId, int> found_in_;  ///< For each new stay, the ordinal of the sweep whose pixels it came from.
  Survey survey_;
  std::vector<Survey> older_;      ///< The remembered views that overlap it, newest first.
  std::vector<Finding> findings_;  ///< For each stay that memory began with.
};

}  // namespace

Changes detect_changes(LocationMemory memory, const SweepInput& sweep, RangeCache& cache,
                       const ChangeOptions& options) {
  return Detector(std::move(memory), sweep, cache, options).run();
}

}  // namespace lastseen
