#include "change_detection/segmentation.h"

#include <algorithm>
#include <cmath>

#include "change_detection/credibility.h"
#include "change_detection/outline.h"

namespace lastseen {
namespace {

/// A region that can pass `is_substantial` is at least this wide.
constexpr int kSeedStep = 3;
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

  /// The sweep that decided most of these changed pixels.
  const Survey& decider(const std::vector<int>& pixels) const {
    std::vector<int> counts(witnesses_.size());
    for (const int pixel : pixels) ++counts[deciders_[pixel]];
    return *comparison_.others[std::ranges::max_element(counts) - counts.begin()];
  }

 private:
  Verdict judge(int pixel) {
    if (view_.range()[pixel] == 0 || view_.depth(pixel) > max_range_m_) return Verdict::kTaken;
    const Reading reading = view_.reading(pixel);
    for (std::size_t i = 0; i < witnesses_.size(); ++i) {
      const Sight sight = witnesses_[i].look(reading);
      const Volume* usurper = comparison_.usurper;
      const bool displaced =
          usurper != nullptr && ((sight == Sight::kCovered && usurper->holds(reading.point)) ||
                                 (sight == Sight::kThere && reading.point.z() >= usurper->box().min().z() &&
                                  usurper->is_on_surface(reading.point)));
      if (sight == Sight::kThere && !displaced) return Verdict::kSame;
      if (sight != Sight::kThrough && !displaced) continue;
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

/// As the camera sees it, and so foreshortened.
float area_of(const View& view, const std::vector<int>& pixels) {
  float squares = 0;
  for (const int pixel : pixels) squares += view.depth(pixel) * view.depth(pixel);
  return squares / (view.camera().fx * view.camera().fy);
}

/// Noise along edges makes regions that are long but have no inside.
bool is_substantial(const View& view, const std::vector<int>& pixels, Flood& flood, const ChangeOptions& options) {
  const int width = view.camera().width;
  int interior = 0;
  for (const int pixel : pixels) {
    interior += flood.reached(pixel - 1) && flood.reached(pixel + 1) && flood.reached(pixel - width) &&
                        flood.reached(pixel + width)
                    ? 1
                    : 0;
  }
  return area_of(view, pixels) >= options.min_area_m2 &&
         interior >= std::max(kMinInteriorPixels, static_cast<int>(pixels.size()) / 10);
}

Eigen::AlignedBox2i part_to_search(const View& view, const Volume* usurper) {
  const Camera& camera = view.camera();
  const Eigen::AlignedBox2f whole(Eigen::Vector2f(1, 1), Eigen::Vector2f(camera.width - 1, camera.height - 1));
  if (usurper == nullptr) return whole.cast<int>();
  Eigen::AlignedBox2f part;
  for (int corner = 0; corner < 8; ++corner) {
    const Point point = view.camera_from_local() * usurper->box().corner(static_cast<Box::CornerType>(corner));
    if (point.z() > 0.1F) part.extend(camera.project(point));
  }
  return whole.intersects(part) ? whole.intersection(part).cast<int>() : Eigen::AlignedBox2i();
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

Volume::Volume(const Surface& surface) : box_(surface.box()), surface_(surface.points()), reach_m_(surface.reach_m()) {
  std::vector<Vec2> points;
  for (const Sample& sample : surface.samples) points.emplace_back(sample.point.head<2>().cast<double>());
  footprint_ = convex_hull(std::move(points));
  box_.min().z() += surface.reach_m();  // What it stands on is not displaced.
}

std::vector<Thing> find_pieces(const View& view, const Comparison& comparison, ImageSource& images,
                               const ChangeOptions& options) {
  const Eigen::AlignedBox2i part = part_to_search(view, comparison.usurper);
  if (part.isEmpty()) return {};
  const auto min_gap_m = static_cast<float>(options.min_gap_m);
  Verdicts verdicts(view, comparison, probe_points(view), options);
  Flood flood(view);
  std::vector<Thing> pieces;
  std::vector<Surface> moving;
  const Camera& camera = view.camera();
  for (int v = part.min().y(); v <= part.max().y(); v += kSeedStep) {
    for (int seed = v * camera.width + part.min().x(); seed <= v * camera.width + part.max().x(); seed += kSeedStep) {
      if (comparison.usurper != nullptr && comparison.usurper->box().exteriorDistance(view.point(seed)) > 0.01F)
        continue;
      if (verdicts(seed) != Verdict::kChanged) continue;
      const std::vector<int> core = flood.from({seed}, [&](int pixel) { return verdicts(pixel) == Verdict::kChanged; });
      verdicts.take(core);
      if (!is_substantial(view, core, flood, options)) continue;
      Surface surface = Thing::from_pixels(view, core, {}).surface;
      if (is_settled(surface, comparison, min_gap_m)) continue;
      const Consistency siblings = consistency(surface, *comparison.siblings, &view, min_gap_m);
      if (siblings.moving) {
        moving.push_back(std::move(surface));
        continue;
      }

      const ColorImage& colors = images.colors(view);
      surface = Thing::from_pixels(view, core, colors).surface;
      const Outline whole = complete(view, core, surface, colors, flood, [&](int pixel) {
        const Verdict verdict = verdicts(pixel);
        return verdict == Verdict::kTaken || comparison.known->explains(view.point(pixel)) ? Verdict::kTaken : verdict;
      });
      verdicts.take(whole.pixels);
      const Survey& decider = verdicts.decider(core);
      Thing& piece = pieces.emplace_back(Thing::from_pixels(view, whole.pixels, colors));
      piece.fitted_pixels = whole.fitted ? piece.pixels : 0;
      piece.compared_with = decider.front().key().ordinal;
      const Evidence evidence{area_of(view, core),
                              static_cast<float>(core.size()) / static_cast<float>(whole.pixels.size()),
                              whole.stands_free, checked_from_same_viewpoint(surface, decider, min_gap_m), siblings};
      piece.credible =
          comparison.usurper != nullptr
              ? whole.stands_free && evidence.share >= 0.3F && evidence.area_m2 >= 0.25F * comparison.usurper->area_m2()
              : is_credible(evidence, [&] { return color_contrast(surface, decider, images, min_gap_m); });
    }
  }
  // Other frames may have seen through someone's body, but not have had the head in view.
  std::erase_if(pieces, [&](const Thing& piece) {
    return std::ranges::any_of(moving, [&](const Surface& body) {
      return body.area_m2() > piece.surface.area_m2() && contact(body, piece.surface) != Contact::kApart;
    });
  });
  return pieces;
}

}  // namespace lastseen
