#include "change_detection/segmentation.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "change_detection/outline.h"

namespace lastseen {
namespace {

constexpr int kSeedStep = 2;
constexpr int kMinInteriorPixels = 3;

/// The verdict on each pixel of a view, worked out when first asked for.
class Verdicts {
 public:
  Verdicts(const View& view, const Comparison& comparison, const std::vector<Point>& probes,
           const ChangeOptions& options)
      : view_(view),
        comparison_(comparison),
        max_range_m_(static_cast<float>(options.max_range_m)),
        states_(view.range().size(), Verdict::kUnasked),
        deciders_(states_.size()) {
    for (const Survey* survey : comparison.others) witnesses_.emplace_back(*survey, probes, options.min_gap_m);
  }

  Verdict operator()(int pixel) {
    if (states_[pixel] == Verdict::kUnasked) states_[pixel] = judge(pixel);
    return states_[pixel];
  }

  void take(const std::vector<int>& pixels) {
    for (const int pixel : pixels) states_[pixel] = Verdict::kTaken;
  }

  /// The ordinal of the sweep that decided most of these changed pixels.
  int decider(const std::vector<int>& pixels) const {
    std::vector<int> counts(witnesses_.size());
    for (const int pixel : pixels) ++counts[deciders_[pixel]];
    return comparison_.others[std::ranges::max_element(counts) - counts.begin()]->front().key().ordinal;
  }

 private:
  Verdict judge(int pixel) {
    if (view_.range()[pixel] == 0 || view_.depth(pixel) > max_range_m_) return Verdict::kTaken;
    const Reading reading = view_.reading(pixel);
    for (std::size_t i = 0; i < witnesses_.size(); ++i) {
      const Sight sight = witnesses_[i].look(reading);
      if (sight == Sight::kThere) return Verdict::kSame;
      if (sight != Sight::kThrough) continue;
      deciders_[pixel] = static_cast<std::uint16_t>(i);
      return comparison_.known->explains(reading.point) ? Verdict::kTaken : Verdict::kChanged;
    }
    return Verdict::kUnseen;
  }

  const View& view_;
  const Comparison& comparison_;
  float max_range_m_;
  std::vector<Witnesses> witnesses_;
  std::vector<Verdict> states_;
  std::vector<std::uint16_t> deciders_;
};

/// Noise along edges makes regions that are long but have no inside.
bool is_substantial(const View& view, const std::vector<int>& pixels, Flood& flood, const ChangeOptions& options) {
  const int width = view.camera().width;
  float area = 0;
  int interior = 0;
  for (const int pixel : pixels) {
    area += view.depth(pixel) * view.depth(pixel) / (view.camera().fx * view.camera().fy);
    interior += flood.reached(pixel - 1) && flood.reached(pixel + 1) && flood.reached(pixel - width) &&
                        flood.reached(pixel + width)
                    ? 1
                    : 0;
  }
  return area >= options.min_area_m2 && interior >= std::max(kMinInteriorPixels, static_cast<int>(pixels.size()) / 10);
}

bool is_settled(const Surface& surface, const Comparison& comparison, float min_gap_m) {
  std::vector<Witnesses> witnesses;
  for (const Survey* survey : comparison.settled) witnesses.emplace_back(*survey, surface.points(), min_gap_m);
  const auto seen = std::ranges::count_if(surface.samples, [&](const Sample& sample) {
    return std::ranges::any_of(witnesses,
                               [&](Witnesses& sweep) { return sweep.look(surface.reading(sample)) >= Sight::kThere; });
  });
  return 3 * seen > std::ssize(surface.samples);
}

}  // namespace

bool is_moving(const Surface& surface, const Survey& siblings, const View* source, float min_gap_m) {
  const Witnesses witnesses(siblings, surface.points(), min_gap_m, source);
  int checked = 0;
  int contradicted = 0;
  for (const Sample& sample : surface.samples) {
    const Witnesses::Votes votes = witnesses.votes(surface.reading(sample));
    checked += votes.there + votes.through > 0 ? 1 : 0;
    contradicted += votes.through > 0 && 2 * votes.through >= votes.there ? 1 : 0;
  }
  return contradicted >= 4 && 4 * contradicted > checked;
}

std::vector<Thing> find_pieces(const View& view, const Comparison& comparison, ImageSource& images,
                               const ChangeOptions& options) {
  const auto min_gap_m = static_cast<float>(options.min_gap_m);
  Verdicts verdicts(view, comparison, probe_points(view), options);
  Flood flood(view);
  std::vector<Thing> pieces;
  const Camera& camera = view.camera();
  for (int v = 1; v < camera.height; v += kSeedStep) {
    for (int seed = v * camera.width + 1; seed < (v + 1) * camera.width; seed += kSeedStep) {
      if (verdicts(seed) != Verdict::kChanged) continue;
      const std::vector<int> core = flood.from({seed}, [&](int pixel) { return verdicts(pixel) == Verdict::kChanged; });
      verdicts.take(core);
      if (!is_substantial(view, core, flood, options)) continue;
      const Surface surface = Thing::from_pixels(view, core, {}).surface;
      if (is_settled(surface, comparison, min_gap_m) || is_moving(surface, *comparison.siblings, &view, min_gap_m))
        continue;

      const ColorImage& colors = images.colors(view);
      const std::vector<int> whole = complete(view, core, surface, colors, flood, [&](int pixel) {
        const Verdict verdict = verdicts(pixel);
        return verdict == Verdict::kTaken || comparison.known->explains(view.point(pixel)) ? Verdict::kTaken : verdict;
      });
      verdicts.take(whole);
      pieces.push_back(Thing::from_pixels(view, whole, colors));
      pieces.back().compared_with = verdicts.decider(core);
    }
  }
  return pieces;
}

}  // namespace lastseen
