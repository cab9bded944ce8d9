#include "change_detection/credibility.h"

#include <algorithm>

namespace lastseen {

Consistency consistency(const Surface& surface, const Survey& siblings, const View* source, float min_gap_m) {
  const Witnesses witnesses(siblings, surface.points(), min_gap_m, source);
  Witnesses::Votes all;
  int checked = 0;
  int contradicted = 0;
  for (const Sample& sample : surface.samples) {
    const Witnesses::Votes votes = witnesses.votes(surface.reading(sample));
    all = {all.there + votes.there, all.through + votes.through};
    checked += votes.there + votes.through > 0 ? 1 : 0;
    contradicted += votes.through > 0 && 2 * votes.through >= votes.there ? 1 : 0;
  }
  return {static_cast<float>(all.through) / static_cast<float>(all.there + all.through + 10),
          contradicted >= 4 && 4 * contradicted > checked};
}

bool checked_from_same_viewpoint(const Surface& surface, const Survey& other, float min_gap_m) {
  constexpr float kWithinThreeDegrees = 0.9986F;
  const auto checked = std::ranges::count_if(surface.samples, [&](const Sample& sample) {
    return std::ranges::any_of(other, [&](const View& view) {
      return (view.eye() - sample.point).normalized().dot(sample.towards_eye) > kWithinThreeDegrees &&
             view.look(surface.reading(sample), min_gap_m) == Sight::kThrough;
    });
  });
  return 2 * checked > std::ssize(surface.samples);
}

std::optional<float> color_contrast(const Surface& surface, const Survey& other, ImageSource& images, float min_gap_m) {
  const auto through = [&](const View& view, const Sample& sample) {
    return view.look(surface.reading(sample), min_gap_m) == Sight::kThrough;
  };
  std::vector<std::ptrdiff_t> counts;
  for (const View& view : other) {
    counts.push_back(
        std::ranges::count_if(surface.samples, [&](const Sample& sample) { return through(view, sample); }));
  }
  const View& witness = other[std::ranges::max_element(counts) - counts.begin()];
  const ColorImage& colors = images.colors(witness);
  std::vector<float> distances;
  for (const Sample& sample : surface.samples) {
    const auto pixel = witness.pixel_of(sample.point);
    if (colors.empty() || !sample.color || !pixel || !through(witness, sample)) continue;
    Tone here;
    Tone there;
    here.add(*sample.color);
    there.add(colors[*pixel]);
    distances.push_back(here.distance(there).value_or(0));
  }
  if (distances.empty()) return std::nullopt;
  const auto middle = distances.begin() + std::ssize(distances) / 2;
  std::ranges::nth_element(distances, middle);
  return *middle;
}

bool is_credible(const Evidence& evidence, const std::function<std::optional<float>()>& contrast) {
  constexpr float kClearContrast = 2.5F;
  const auto [area_m2, share, stands_free, same_viewpoint, siblings] = evidence;
  if (siblings.doubt > 0.12F) return false;
  if (area_m2 >= 0.04F || (area_m2 >= 0.012F && share >= 0.7F)) return true;
  if (same_viewpoint && area_m2 >= 0.002F && share >= 0.1F) return true;
  if (stands_free && share >= (area_m2 >= 0.012F ? 0.2F : 0.65F)) return true;
  const bool more_than_a_fringe = (area_m2 >= 0.0025F && share >= 0.03F) || (stands_free && share >= 0.3F);
  return more_than_a_fringe && contrast().value_or(0) >= kClearContrast;
}

}  // namespace lastseen
