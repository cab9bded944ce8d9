#include "change_detection/stay.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr float kAbsentDoubt = 0.25F;
constexpr float kMinShareSeen = 0.1F;
/// Light changes the tone of a thing by less than this; another thing of the same shape often differs by more.
constexpr float kOtherColor = 2.5F;

bool changed_color(const Stay& stay, const View& view, ImageSource& images, float min_gap_m) {
  if (!stay.surface.samples.front().color) return false;
  const ColorImage& colors = images.colors(view);
  if (colors.empty()) return false;
  Tone then;
  Tone now;
  for (const Sample& sample : stay.surface.samples) {
    const auto pixel = view.pixel_of(sample.point);
    if (!pixel || !sample.color || view.look(stay.surface.reading(sample), min_gap_m) != Sight::kThere) continue;
    // Where the sample falls just beside the thing, the pixel shows what is behind it.
    if ((view.point(*pixel) - sample.point).norm() > 2 * stay.surface.reach_m()) continue;
    then.add(*sample.color);
    now.add(colors[*pixel]);
  }
  return then.distance(now).value_or(0) > kOtherColor;
}

}  // namespace

Finding check_stay(const Stay& stay, const Survey& survey, ImageSource& images, float min_gap_m) {
  const Surface& surface = stay.surface;
  std::vector<int> shown(survey.size());
  float there = 0;
  float through = 0;
  float covered = 0;
  Point sum = Point::Zero();
  for (const Sample& sample : surface.samples) {
    int votes = 0;
    bool voted = false;
    bool is_covered = false;
    for (std::size_t i = 0; i < survey.size(); ++i) {
      const Sight sight = survey[i].look(surface.reading(sample), min_gap_m);
      shown[i] += sight == Sight::kThere ? 1 : 0;
      votes += (sight == Sight::kThere ? 1 : 0) - (sight == Sight::kThrough ? 1 : 0);
      voted |= sight >= Sight::kThere;
      // From another side, a thing covers its own far surface.
      is_covered |=
          sight == Sight::kCovered && (survey[i].eye() - sample.point).normalized().dot(sample.towards_eye) > 0.95F;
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
  Finding finding{.doubt = (through + covered) / std::max(there + through + covered, 1.0F)};
  if (through >= enough / 2 && through > kAbsentDoubt * (there + through)) {
    finding.verdict = Finding::kAbsent;
  } else if (there >= enough && there > covered) {
    finding.best_view = &survey[std::ranges::max_element(shown) - shown.begin()];
    finding.position = stay.position + sum / there - surface.centre();
    finding.verdict =
        changed_color(stay, *finding.best_view, images, min_gap_m) ? Finding::kAbsent : Finding::kConfirmed;
  }
  return finding;
}

StayIndex::StayIndex(const std::vector<Stay>& stays, int ordinal) {
  for (const Stay& stay : stays) {
    if (stay.spans(ordinal)) surfaces_.emplace_back(PointIndex(stay.surface.points()), stay.surface.reach_m());
  }
}

bool StayIndex::explains(const Point& point) const {
  return std::ranges::any_of(surfaces_,
                             [&](const auto& surface) { return surface.first.any_within(point, surface.second); });
}

}  // namespace lastseen
