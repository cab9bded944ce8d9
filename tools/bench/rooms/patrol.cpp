#include "tools/bench/rooms/patrol.h"

#include <set>
#include <unordered_set>

#include "change_detection/depth/voxels.h"
#include "tools/bench/octree_detector.h"

namespace lastseen {
namespace {

struct Reported {
  Vec3 position;
  bool is_change = false;
};

/// Whether a sweep looks straight past a third of a thing.
bool looks_through(const StagedSweep& sweep, const KnownThing& thing) {
  std::vector<bool> passed(thing.points.size());
  for (const StagedFrame& frame : sweep.frames) {
    const LocalPose camera_from_map = frame.pose.inverse().cast<float>();
    for (std::size_t i = 0; i < passed.size(); ++i) {
      const Point seen = camera_from_map * thing.points[i];
      const Eigen::Array2f at = sweep.camera.project(seen).array() + 0.5F;
      if (seen.z() > 0.5F && at.minCoeff() >= 0 && (at < Eigen::Array2f(frame.depth.width, frame.depth.height)).all())
        passed[i] = passed[i] || frame.depth(static_cast<int>(at.x()), static_cast<int>(at.y())) > seen.z() + 0.04F;
    }
  }
  return 3 * std::ranges::count(passed, true) > std::ssize(passed);
}

ChangeTally tally_of(const std::vector<StagedSweep>& sweeps, std::vector<std::vector<Reported>> reported,
                     const std::set<std::string>& proven) {
  ChangeTally tally{.sweeps = static_cast<double>(sweeps.size())};
  for (std::size_t i = 0; i < sweeps.size(); ++i) {
    tally.changes += static_cast<double>(std::ranges::count(reported[i], true, &Reported::is_change));
    for (const KnownThing& thing : sweeps[i].things) {
      const auto distance = [&](const Reported& each) { return (each.position - thing.position).norm(); };
      const auto nearest = std::ranges::min_element(reported[i], {}, distance);
      const bool found = nearest != reported[i].end() && distance(*nearest) < thing.reach_m;
      const bool wanted = thing.plain && proven.contains(thing.stay);
      tally.wanted += wanted ? 1 : 0;
      if (!found) continue;
      tally.found += wanted ? 1 : 0;
      tally.right += nearest->is_change ? 1 : 0;
      reported[i].erase(nearest);
    }
  }
  return tally;
}

std::optional<bool> is_real(const Candidate& candidate, const StagedSweep& sweep) {
  bool beside = false;
  for (const KnownThing& thing : sweep.things) {
    const double distance = (candidate.position - thing.position).norm();
    const double ratio = candidate.size.norm() / thing.size_m;
    if (distance < thing.reach_m && ratio > 0.4 && ratio < 2.5) return true;
    beside |= distance < thing.size_m / 2 + candidate.size.norm() / 2;
  }
  return beside ? std::nullopt : std::optional(false);
}

/// One point in each 2 cm cube.
std::vector<Point> cloud_of(const StagedSweep& sweep) {
  std::vector<Point> cloud;
  std::unordered_set<std::uint64_t> taken;
  const int step = reduction(sweep.camera);
  for (const StagedFrame& frame : sweep.frames) {
    const LocalPose pose = frame.pose.cast<float>();
    for (int v = 0; v < frame.depth.height; v += step) {
      for (int u = 0; u < frame.depth.width; u += step) {
        const Point point = pose * sweep.camera.point_at(u, v, frame.depth(u, v));
        if (frame.depth(u, v) > 0 && frame.depth(u, v) < 6 && taken.insert(voxel_of(point, 0.02F)).second)
          cloud.push_back(point);
      }
    }
  }
  return cloud;
}

/// It follows nothing, so a change that it finds is carried to the other sweeps that show the same stay.
std::vector<std::vector<Reported>> reported_by_octree(const std::vector<StagedSweep>& sweeps) {
  std::vector<std::vector<Reported>> reported(sweeps.size());
  std::set<std::string> found;
  std::vector<Point> before = cloud_of(sweeps.front());
  for (std::size_t i = 1; i < sweeps.size(); ++i) {
    std::vector<Point> after = cloud_of(sweeps[i]);
    for (const Point& mean : octree_changes(before, after, 0.05F, 25)) {
      reported[i].push_back({mean.cast<double>(), true});
      for (const KnownThing& thing : sweeps[i].things) {
        if ((thing.position - mean.cast<double>()).norm() < thing.reach_m) found.insert(thing.stay);
      }
    }
    for (const KnownThing& thing : sweeps[i].things) {
      if (found.contains(thing.stay)) reported[i].push_back({thing.position + Vec3(0, 0, 0.99 * thing.reach_m), false});
    }
    before = std::move(after);
  }
  return reported;
}

}  // namespace

void ChangeTally::add(const ChangeTally& other) {
  *this = {sweeps + other.sweeps, changes + other.changes, right + other.right, wanted + other.wanted,
           found + other.found};
}

PatrolResult run_patrol(const Patrol& patrol, const ChangeOptions& options, bool with_octree) {
  PatrolResult result;
  std::vector<StagedSweep> sweeps;
  std::vector<std::vector<Reported>> reported(patrol.sweeps);
  std::set<std::string> proven;
  LocationMemory memory;
  RangeCache cache(std::size_t{64} << 20U);
  StayId stays = 0;
  for (int number = 0; number < patrol.sweeps; ++number) {
    const StagedSweep& sweep = sweeps.emplace_back(patrol.sweep(number));
    SweepInput input{
        .number = number,
        .reader = {[&](SweepNumber of, const Frame& frame) { return sweeps[of].frames[frame.number].depth; },
                   [&](SweepNumber of, const Frame& frame, int) { return sweeps[of].frames[frame.number].color; },
                   [&](int ordinal) { return result.changes[ordinal].key_frames; }},
        .identify = [&](const NewStay&) { return ++stays; }};
    for (const StagedFrame& frame : sweep.frames) {
      input.frames.push_back({static_cast<int>(input.frames.size()),
                              sweep.camera,
                              1000,
                              frame.pose,
                              {"depth"},
                              {frame.color.empty() ? "" : "color"}});
    }
    Changes changes = detect_changes(std::move(memory), input, cache, options);
    memory = std::exchange(changes.memory, {});

    const auto report = [&](const StaySighting& sighting) {
      if (sighting.confidence > 0.5)
        reported[sighting.sweep].push_back({sighting.position, sighting.source != Source::kPropagated});
    };
    for (const NewStay& stay : changes.found) std::ranges::for_each(stay.sightings, report);
    for (const auto& [stay, sighting] : changes.confirmed) report(sighting);
    for (const Candidate& candidate : changes.candidates) {
      if (const auto real = is_real(candidate, sweeps[candidate.sweep]))
        result.candidates.push_back({candidate, *real});
    }
    for (const auto& [one, other] : {std::pair(number, number - 1), std::pair(number - 1, number)}) {
      for (const KnownThing& thing : number > 0 ? sweeps[one].things : std::vector<KnownThing>()) {
        if (std::ranges::count(sweeps[other].things, thing.stay, &KnownThing::stay) == 0 &&
            looks_through(sweeps[other], thing))
          proven.insert(thing.stay);
      }
    }
    result.changes.push_back(std::move(changes));
  }
  result.tally = tally_of(sweeps, std::move(reported), proven);
  if (with_octree) result.octree = tally_of(sweeps, reported_by_octree(sweeps), proven);
  return result;
}

}  // namespace lastseen
