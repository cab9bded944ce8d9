#include "change_detection/segmentation/differencing.h"

#include <algorithm>
#include <cmath>

#include "change_detection/segmentation/region_growing.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

/// A mug at 3 m is twice this many pixels wide.
constexpr int kSeedStep = 4;
constexpr int kMinInteriorPixels = 3;
/// What shifts by less than this between the frames of a sweep was not moving: their poses are off.
constexpr float kWobbleM = 0.025F;

/// The label of each pixel of a view, worked out when first asked for.
class PixelLabels {
 public:
  PixelLabels(const View& view, const Comparison& comparison, ImageSource& images, const ChangeOptions& options)
      : view_(view),
        comparison_(comparison),
        known_(comparison.known.seen_by(view)),
        max_range_m_(static_cast<float>(options.max_range_m)),
        labels_(view.range().size(), PixelLabel::kUnasked),
        deciders_(labels_.size()) {
    const std::vector<Point> probes =
        comparison.replacement != nullptr ? comparison.replacement->corners() : probe_points(view);
    for (const Views* views : comparison.others)
      tests_.emplace_back(images.load_seeing(*views, probes), options.min_gap_m);
  }

  PixelLabel operator()(int pixel) {
    if (labels_[pixel] == PixelLabel::kUnasked) labels_[pixel] = judge(pixel);
    return labels_[pixel];
  }

  /// Also takes what belongs to known things though it has not changed.
  PixelLabel for_growing(int pixel) {
    const PixelLabel label = (*this)(pixel);
    return label == PixelLabel::kTaken || known_.explains(view_.point(pixel)) ? PixelLabel::kTaken : label;
  }

  void take(const std::vector<int>& pixels) {
    for (const int pixel : pixels) labels_[pixel] = PixelLabel::kTaken;
  }

  /// The ordinal of the sweep that decided most of these changed pixels.
  int decider(const std::vector<int>& pixels) const {
    std::vector<int> counts(tests_.size());
    for (const int pixel : pixels) ++counts[deciders_[pixel]];
    return comparison_.others[std::ranges::max_element(counts) - counts.begin()]->front().key().ordinal;
  }

 private:
  PixelLabel judge(int pixel) {
    if (view_.range()[pixel] == 0 || view_.depth(pixel) > max_range_m_) return PixelLabel::kTaken;
    const Reading reading = view_.reading(pixel);
    for (std::size_t i = 0; i < tests_.size(); ++i) {
      const RayState state = tests_[i].look(reading);
      const bool displaced =
          comparison_.replacement != nullptr && comparison_.replacement->displaces(reading.point, state);
      if (state == RayState::kThere && !displaced) return PixelLabel::kSame;
      if (state != RayState::kThrough && !displaced) continue;
      deciders_[pixel] = static_cast<std::uint16_t>(i);
      return known_.explains(reading.point) ? PixelLabel::kTaken : PixelLabel::kChanged;
    }
    return PixelLabel::kUnseen;
  }

  const View& view_;
  const Comparison& comparison_;
  KnownSurfaces known_;
  float max_range_m_;
  std::vector<VisibilityTest> tests_;
  std::vector<PixelLabel> labels_;
  std::vector<std::uint16_t> deciders_;
};

/// As the camera sees it, and so foreshortened.
float area_of(const View& view, const std::vector<int>& pixels) {
  float squares = 0;
  for (const int pixel : pixels) squares += view.depth(pixel) * view.depth(pixel);
  return squares / (view.camera().fx * view.camera().fy);
}

/// Noise along edges makes regions that are long but have no inside.
bool is_substantial(const View& view, const std::vector<int>& pixels, RegionGrower& grower, double min_area_m2) {
  const int width = view.camera().width;
  const auto interior = std::ranges::count_if(pixels, [&](int pixel) {
    return grower.reached(pixel - 1) && grower.reached(pixel + 1) && grower.reached(pixel - width) &&
           grower.reached(pixel + width);
  });
  return area_of(view, pixels) >= min_area_m2 &&
         interior >= std::max<std::ptrdiff_t>(kMinInteriorPixels, std::ssize(pixels) / 10);
}

Eigen::AlignedBox2i part_to_search(const View& view, const Volume* replacement) {
  const Camera& camera = view.camera();
  const Eigen::AlignedBox2f whole(Eigen::Vector2f(1, 1), Eigen::Vector2f(camera.width - 1, camera.height - 1));
  if (replacement == nullptr) return whole.cast<int>();
  Eigen::AlignedBox2f part;
  for (const Point& corner : replacement->corners()) {
    const Point point = view.camera_from_local() * corner;
    if (point.z() > 0.1F) part.extend(camera.project(point));
  }
  return whole.intersects(part) ? whole.intersection(part).cast<int>() : Eigen::AlignedBox2i();
}

bool is_settled(const Surface& surface, const Comparison& comparison, ImageSource& images, float min_gap_m) {
  std::vector<VisibilityTest> tests;
  for (const Views* views : comparison.settled)
    tests.emplace_back(images.load_seeing(*views, surface.points()), min_gap_m);
  const auto seen = std::ranges::count_if(surface.samples, [&](const Sample& sample) {
    return std::ranges::any_of(
        tests, [&](VisibilityTest& test) { return test.look(surface.reading(sample)) >= RayState::kThere; });
  });
  return 3 * seen > std::ssize(surface.samples);
}

/// Whether the other frames of its sweep contradict much of a surface, as for someone walking by.
bool was_moving(const Surface& surface, const View& source, const Views& own, ImageSource& images, float min_gap_m) {
  Views siblings = images.load_seeing(own, surface.points());
  std::erase_if(siblings, [&](const View& view) { return view.is(source); });
  int checked = 0;
  int contradicted = 0;
  for (const Sample& sample : evenly(surface.samples, 100)) {
    const RayCounts rays =
        count_rays(siblings, {sample.point, surface.noise_m, surface.residual_m + kWobbleM}, min_gap_m);
    checked += rays.there + rays.through > 0 ? 1 : 0;
    contradicted += rays.through > 0 && 2 * rays.through >= rays.there ? 1 : 0;
  }
  return contradicted >= 3 && 4 * contradicted > checked;
}

}  // namespace

Volume::Volume(const Surface& surface)
    : box_(surface.box()), footprint_(surface.footprint()), surface_(surface.points()), reach_m_(surface.reach_m()) {
  box_.min().z() += surface.reach_m();  // What it stands on is not displaced.
}

std::vector<Point> Volume::corners() const {
  std::vector<Point> points{box_.center()};
  for (int corner = 0; corner < 8; ++corner) points.push_back(box_.corner(static_cast<Box::CornerType>(corner)));
  return points;
}

bool Volume::displaces(const Point& point, RayState state) const {
  if (state == RayState::kCovered) return box_.contains(point) && contains(footprint_, point.head<2>().cast<double>());
  return state == RayState::kThere && point.z() >= box_.min().z() && surface_.any_within(point, reach_m_);
}

void KnownSurfaces::add(const Surface& surface) {
  surfaces_.push_back(
      std::make_shared<const Known>(Known{surface.box(), PointIndex(surface.points()), surface.reach_m()}));
}

KnownSurfaces KnownSurfaces::seen_by(const View& view) const {
  KnownSurfaces seen;
  std::ranges::copy_if(surfaces_, std::back_inserter(seen.surfaces_), [&](const auto& known) {
    return view.may_see(known->box.center(), known->box.sizes().norm() / 2 + known->reach_m, 0);
  });
  return seen;
}

bool KnownSurfaces::explains(const Point& point) const {
  return std::ranges::any_of(surfaces_,
                             [&](const auto& known) { return known->points.any_within(point, known->reach_m); });
}

std::vector<Segment> find_pieces(const View& unloaded, const Comparison& comparison, ImageSource& images,
                                 LightMatcher& light, const ChangeOptions& options) {
  const Volume* replacement = comparison.replacement;
  const Eigen::AlignedBox2i part = part_to_search(unloaded, replacement);
  if (part.isEmpty()) return {};
  const View view = images.load(unloaded);
  const auto min_gap_m = static_cast<float>(options.min_gap_m);
  PixelLabels labels(view, comparison, images, options);
  RegionGrower grower(view);
  std::vector<Segment> pieces;
  std::vector<Surface> moving;
  const int width = view.camera().width;
  for (int v = part.min().y(); v <= part.max().y(); v += kSeedStep) {
    for (int seed = v * width + part.min().x(); seed <= v * width + part.max().x(); seed += kSeedStep) {
      if (replacement != nullptr && replacement->box().exteriorDistance(view.point(seed)) > 0.01F) continue;
      if (labels(seed) != PixelLabel::kChanged) continue;
      const std::vector<int> core =
          grower.from({seed}, [&](int pixel) { return labels(pixel) == PixelLabel::kChanged; });
      labels.take(core);
      if (!is_substantial(view, core, grower, options.min_area_m2)) continue;
      if (replacement != nullptr && area_of(view, core) < 0.25F * replacement->area_m2()) continue;
      Surface surface = Segment::from_pixels(view, core, {}).surface;
      if (is_settled(surface, comparison, images, min_gap_m)) continue;
      if (was_moving(surface, view, *comparison.own, images, min_gap_m)) {
        moving.push_back(std::move(surface));
        continue;
      }

      const auto colors = light.colors(view);
      const GrownRegion whole =
          complete(view, core, surface, *colors, grower, [&](int pixel) { return labels.for_growing(pixel); });
      labels.take(whole.pixels);
      // Whatever a new thing leans on lies on its surface too. What it replaced stood free.
      if (replacement != nullptr && !(whole.stands_free && 10 * core.size() >= 3 * whole.pixels.size())) continue;
      Segment& piece = pieces.emplace_back(Segment::from_pixels(view, whole.pixels, *colors));
      piece.free_pixels = whole.stands_free ? piece.pixels : 0;
      piece.fitted_pixels = whole.fitted ? piece.pixels : 0;
      piece.compared_with = labels.decider(core);
    }
  }
  // Other frames may have seen through someone's body, but not have had the head in view.
  std::erase_if(pieces, [&](const Segment& piece) {
    return std::ranges::any_of(moving, [&](const Surface& body) {
      return body.area_m2() > piece.surface.area_m2() && contact(body, piece.surface) != Contact::kApart;
    });
  });
  return pieces;
}

}  // namespace lastseen
