#include "change_detection/memory/stay.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr float kAbsentDoubt = 0.25F;
constexpr float kAbsentDoubtIfRecognized = 0.7F;
constexpr float kMinShareSeen = 0.1F;
/// Shade changes the tone of a thing by less than this; another thing of the same shape often differs by more.
constexpr float kOtherColor = 2.5F;

/// Colour overrules geometry only in the usual light, and where the sun has not bleached it.
bool changed_color(const Stay& stay, const View& view, LightMatcher& light, float min_gap_m) {
  if (std::ranges::none_of(stay.surface.samples, [](const Sample& sample) { return sample.color.has_value(); }))
    return false;
  const auto colors = light.colors(view);
  if (!colors->in_usual_light()) return false;
  const float bleached = 245 * std::min(1.0F, colors->gain.minCoeff());
  Tone then;
  Tone now;
  int balance = 0;
  for (const Sample& sample : stay.surface.samples) {
    const auto pixel = view.pixel_of(sample.point);
    if (!pixel || !sample.color || view.look(stay.surface.reading(sample), min_gap_m) != RayState::kThere) continue;
    // Where the sample falls just beside the thing, the pixel shows what is behind it.
    if ((view.point(*pixel) - sample.point).norm() > 2 * stay.surface.reach_m()) continue;
    const auto color = colors->at(*pixel);
    const bool clipped =
        !color || static_cast<float>(std::max(std::ranges::max(*color), std::ranges::max(*sample.color))) > bleached;
    balance += clipped ? -3 : 1;
    then.add(sample.color);
    now.add(color);
  }
  return balance > 0 && then.distance(now).value_or(0) > kOtherColor;
}

}  // namespace

StayCheck check_stay(const Stay& stay, const Views& sweep, ImageSource& images, LightMatcher& light, float min_gap_m) {
  const Surface& surface = stay.surface;
  const Views views = images.load_seeing(sweep, surface.points());
  std::vector<int> shown(views.size());
  float there = 0;
  float through = 0;
  float covered = 0;
  Point sum = Point::Zero();
  for (const Sample& sample : surface.samples) {
    float votes = 0;
    bool voted = false;
    bool is_covered = false;
    for (std::size_t i = 0; i < views.size(); ++i) {
      const Ray ray = views[i].cast(surface.reading(sample), min_gap_m);
      shown[i] += ray.state == RayState::kThere ? 1 : 0;
      if (ray.state >= RayState::kThere) {
        votes += (ray.state == RayState::kThere ? 1.0F : -1.0F) / (ray.tolerance_m * ray.tolerance_m);
        voted = true;
      }
      // From another side, a thing covers its own far surface.
      is_covered |= ray.state == RayState::kCovered &&
                    (views[i].eye() - sample.point).normalized().dot(sample.towards_eye) > 0.95F;
    }
    if (!voted) {
      covered += is_covered ? 1 : 0;
    } else if (votes < 0) {
      through += 1;
    } else {
      there += 1;
      sum += sample.point;
    }
  }

  const float enough = std::max(4.0F, kMinShareSeen * static_cast<float>(surface.samples.size()));
  StayCheck check{.doubt = (through + covered) / std::max(there + through + covered, 1.0F)};
  if (through >= enough / 2 &&
      through > (stay.recognized ? kAbsentDoubtIfRecognized : kAbsentDoubt) * (there + through)) {
    check.state = StayCheck::kAbsent;
  } else if (there >= enough && there > covered) {
    const View& best = views[std::ranges::max_element(shown) - shown.begin()];
    check.best_view = best.with(nullptr);
    check.position = stay.position + sum / there - surface.centre();
    // Screens change their colour, and all furniture its shade. Only what lies flat has no other way to be missed.
    const bool goes_by_color = !stay.recognized || surface.box().sizes().z() < 0.05F;
    check.state =
        goes_by_color && changed_color(stay, best, light, min_gap_m) ? StayCheck::kAbsent : StayCheck::kConfirmed;
  }
  return check;
}

}  // namespace lastseen
