#include "change_detection/scoring/evidence.h"

#include <cmath>

#include "change_detection/scoring/picture_difference.h"
#include "core/linear_algebra.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr std::size_t kSamplesAsked = 150;

/// What the other sweep says of the samples. Returns those that it sees through.
std::vector<Sample> ask_other_sweep(const Surface& surface, const Views& others, const Volume* replacement,
                                    float min_gap_m, ChangeEvidence& evidence) {
  constexpr float kWithinFiveDegrees = 0.996F;
  const std::vector<Sample> samples = evenly(surface.samples, kSamplesAsked);
  std::vector<Sample> changed;
  RayCounts sum;
  float same_viewpoint = 0;
  for (const Sample& sample : samples) {
    RayCounts rays;
    bool from_there = false;
    for (const View& view : others) {
      const RayState state = view.look(surface.reading(sample), min_gap_m);
      const bool through =
          state == RayState::kThrough || (replacement != nullptr && replacement->displaces(sample.point, state));
      rays.through += through ? 1 : 0;
      rays.there += !through && state == RayState::kThere ? 1 : 0;
      rays.unclear += state == RayState::kUnclear ? 1 : 0;
      if (!through) continue;
      from_there |= (view.eye() - sample.point).normalized().dot(sample.towards_eye) > kWithinFiveDegrees;
    }
    if (rays.through <= rays.there) continue;
    changed.push_back(sample);
    sum = {sum.there + rays.there, sum.through + rays.through, sum.unclear + rays.unclear};
    same_viewpoint += from_there ? 1 : 0;
  }
  const float count = std::max(1.0F, static_cast<float>(changed.size()));
  const float share = count / static_cast<float>(samples.size());
  const auto looks = static_cast<float>(sum.there + sum.through + sum.unclear + 1);
  evidence[kChangedShare] = share;
  evidence[kChangedArea] = std::log(std::min(share * surface.area_m2(), 0.3F) / 0.01F);
  evidence[kOtherDissent] = static_cast<float>(sum.there) / looks;
  evidence[kOtherHoles] = static_cast<float>(sum.unclear) / looks;
  evidence[kSameViewpoint] = same_viewpoint / count;
  return changed;
}

void ask_own_sweep(const Surface& surface, const std::vector<Sample>& changed, const Views& own, float usual_frames,
                   float min_gap_m, ChangeEvidence& evidence) {
  RayCounts sum;
  for (const Sample& sample : changed) {
    const RayCounts rays = count_rays(own, {sample.point, surface.noise_m, surface.residual_m + 0.015F}, min_gap_m);
    sum = {sum.there + rays.there, sum.through + rays.through, sum.unclear + rays.unclear};
  }
  const auto looks = static_cast<float>(sum.there + sum.through + sum.unclear + 1);
  const float shown_by = static_cast<float>(sum.there + 1) / static_cast<float>(changed.size() + 1);
  evidence[kOwnFrames] = std::log(std::min(1.0F, shown_by / usual_frames));
  evidence[kOwnDissent] = std::sqrt(static_cast<float>(sum.through) / looks);
  evidence[kOwnHoles] = static_cast<float>(sum.unclear) / looks;
}

/// The standard deviations along its principal axes, least first.
Point spread_of(const Surface& surface) {
  const Point centre = surface.centre();
  Eigen::Matrix3f moments = Eigen::Matrix3f::Zero();
  for (const Sample& sample : surface.samples) moments += (sample.point - centre) * (sample.point - centre).transpose();
  moments /= static_cast<float>(surface.samples.size());
  return eigensystem_of_symmetric(moments.cast<double>()).values.cast<float>().cwiseMax(0).cwiseSqrt();
}

/// The share of nine places at and around its foot that have a level surface just under it. A shelf that is seen at a
/// grazing angle or from below gives no surfels, and gets the benefit of the doubt.
float support_of(const Segment& segment, const SurfelMap& surfels) {
  const Surface& surface = segment.surface;
  const Box box = surface.box();
  const float highest = std::min(box.min().z() + 0.02F, box.center().z() - 0.01F);
  const float lowest = box.min().z() - 0.05F - 3 * (surface.noise_m + surface.residual_m);
  int supported = 0;
  for (int i = 0; i < 9; ++i) {
    const Eigen::Array2f way = (Eigen::Array2i(i % 3, i / 3) - 1).cast<float>();
    const Eigen::Array2f at = box.center().head<2>().array() + way * (box.sizes().head<2>().array() / 2 + 0.06F);
    const auto holds = [&](float height) {
      const Surfel* level = surfels.level_at({at.x(), at.y(), height});
      return level != nullptr && level->point.z() > lowest && level->point.z() < highest;
    };
    supported += holds(lowest) || holds((lowest + highest) / 2) || holds(highest) ? 1 : 0;
  }
  const Point eye = segment.best_view.eye();
  const float slope = (eye.z() - box.min().z()) / (eye - box.center()).norm();
  return std::clamp(static_cast<float>(supported) / 4, std::clamp(1 - 2 * slope, 0.0F, 0.6F), 1.0F);
}

}  // namespace

float usual_frame_count(const Views& sweep, ImageSource& images) {
  constexpr float kPlenty = 6;
  float probes = 0;
  float sightings = 0;
  for (const View& view : evenly(sweep, 5)) {
    for (const Point& point : evenly(probe_points(images.load(view)), 12)) {
      probes += 1;
      sightings +=
          static_cast<float>(std::ranges::count_if(sweep, [&](const View& each) { return each.sees(point, 0); }));
    }
  }
  return std::clamp(sightings / std::max(probes, 1.0F), 1.0F, kPlenty);
}

ChangeEvidence gather_evidence(const Segment& segment, const EvidenceSources& sources, ImageSource& images,
                               LightMatcher& light, float min_gap_m) {
  const Surface& surface = segment.surface;
  const std::vector<Point> points = surface.points();
  const Views others = images.load_seeing(sources.other, points);
  ChangeEvidence evidence{1};
  const std::vector<Sample> changed = ask_other_sweep(surface, others, sources.replacement, min_gap_m, evidence);
  ask_own_sweep(surface, changed, images.load_seeing(sources.own, points), sources.usual_frames, min_gap_m, evidence);

  const Point spread = spread_of(surface);
  evidence[kRange] = std::log(std::max(1.0F, (segment.mean() - segment.best_view.eye()).norm()));
  evidence[kNoise] = std::log((surface.noise_m + surface.residual_m) / 0.01F + 0.3F);
  evidence[kThickness] = std::log(std::min(spread[0], 0.03F) / 0.01F + 0.2F);
  evidence[kBreadth] = std::log(std::min(spread[1], 0.04F) / 0.02F + 0.2F);
  evidence[kStandsFree] = static_cast<float>(segment.free_pixels) / static_cast<float>(segment.pixels);
  evidence[kSupport] = support_of(segment, sources.surfels);
  if (const auto difference = picture_difference(segment, changed, others, images, light)) {
    evidence[kPictureChange] = std::log(difference->inside / 0.3F + 0.1F);
    evidence[kPictureArea] = evidence[kPictureChange] * evidence[kChangedArea];
    evidence[kPictureClutter] = std::log(difference->around / 0.15F + 0.2F);
  }
  evidence[kFlicker] = std::log1p(flicker_at(sources.flicker, surface));
  return evidence;
}

bool is_beneath_floor(const Segment& segment, const SurfelMap& surfels) {
  constexpr float kStepM = SurfelMap::kSpacingM;
  const Point centre = segment.mean();
  const Point way = segment.best_view.eye() - centre;
  const int steps = static_cast<int>(2 * way.norm() / kStepM);
  for (int step = 0; step < steps; ++step) {
    const Surfel* level = surfels.level_at(centre + way * static_cast<float>(step) / static_cast<float>(steps));
    if (level == nullptr || level->point.z() < centre.z() + 0.05F + 3 * segment.surface.noise_m || way.z() <= 0)
      continue;
    // The surface must go on all round where the ray meets it, which may just have passed a table's edge.
    const Point crossing = centre + way * (level->point.z() - centre.z()) / way.z();
    const auto goes_on = [&](float x, float y) { return surfels.level_at(crossing + Point(x, y, 0)) != nullptr; };
    if (goes_on(kStepM, kStepM) && goes_on(kStepM, -kStepM) && goes_on(-kStepM, kStepM) && goes_on(-kStepM, -kStepM))
      return true;
  }
  return false;
}

}  // namespace lastseen
