#include "change_detection/segmentation/region_growing.h"

#include <algorithm>
#include <optional>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr float kMinSurroundingsM = 0.3F;
constexpr int kPlanePoints = 500;

struct Backdrop {
  Plane plane;
  Tone tone;
};

class Completion {
 public:
  Completion(const View& view, const std::vector<int>& core, const Surface& surface, const MatchedImage& colors,
             RegionGrower& grower, const std::function<PixelLabel(int)>& label)
      : view_(view),
        core_(core),
        surface_(surface),
        colors_(colors),
        grower_(grower),
        label_(label),
        region_(surface.box()),
        thickness_m_(0.004F + 1.5F * surface.noise_m) {
    const Point margin =
        Point::Constant(std::clamp(1.5F * region_.sizes().maxCoeff(), kMinSurroundingsM, 2 * kMinSurroundingsM));
    region_ = {region_.min() - margin, region_.max() + margin};
    for (const int pixel : core) add_color(tone_, pixel);
  }

  GrownRegion run() {
    const std::vector<Backdrop> all = backdrops();
    // A plane of its own colour may be a part of it, as a seat is of the chair whose back has changed.
    std::vector<Backdrop> foreign = all;
    std::erase_if(foreign, [&](const Backdrop& backdrop) { return backdrop.tone.distance(tone_).value_or(1) < 0.6F; });
    std::optional<std::vector<int>> whole;
    if (foreign.size() < all.size()) whole = grow(foreign, PixelLabel::kSame);
    // Other sweeps see most of a box that was nudged in the same place. If that leads too far, do without.
    if (!whole) whole = grow(all, PixelLabel::kSame);
    GrownRegion region{whole ? *whole : grow(all, PixelLabel::kUnseen).value_or(core_), whole.has_value()};
    region.fitted = (flush_ && !whole) || juts_out(region.pixels, all);
    return region;
  }

 private:
  void add_color(Tone& tone, int pixel) const { tone.add(colors_.at(pixel)); }

  /// Also pixel by pixel, since the mean of a green seat and an orange toy is as grey as a white bottle.
  bool has_colors_of_core(const std::vector<int>& pixels) const {
    const auto tones_of = [&](const std::vector<int>& all, std::size_t most) {
      std::vector<Tone> tones;
      for (const int pixel : evenly(all, most)) add_color(tones.emplace_back(), pixel);
      return tones;
    };
    const std::vector<Tone> own = tones_of(core_, 12);
    const std::vector<Tone> others = tones_of(pixels, 40);
    const auto alike = std::ranges::count_if(others, [&](const Tone& other) {
      return std::ranges::any_of(own, [&](const Tone& tone) { return tone.like(other); });
    });
    Tone mean;
    for (const int pixel : pixels) add_color(mean, pixel);
    return tone_.like(mean) && 2 * alike >= std::ssize(others);
  }

  /// Whether pixels all lie about the core's foot, as do the folds of a rug, which fit no plane.
  bool lie_at_foot(const std::vector<int>& pixels) const {
    const Box box = surface_.box();
    return !pixels.empty() && std::ranges::all_of(pixels, [&](int pixel) {
      return std::abs(view_.point(pixel).z() - box.min().z()) < box.sizes().z() / 3;
    });
  }

  bool is_own_wall(const Backdrop& backdrop) const {
    return std::abs(backdrop.plane.normal().z()) < 0.2F && backdrop.tone.distance(tone_).value_or(1) < 0.5F;
  }

  bool juts_out(const std::vector<int>& pixels, const std::vector<Backdrop>& backdrops) const {
    const auto touches = [&](const Backdrop& backdrop) {
      return std::ranges::any_of(
          pixels, [&](int pixel) { return backdrop.plane.absDistance(view_.point(pixel)) < 2 * thickness_m_ + 0.03F; });
    };
    return std::ranges::any_of(backdrops,
                               [&](const Backdrop& backdrop) { return is_own_wall(backdrop) && touches(backdrop); }) &&
           std::ranges::none_of(backdrops, [&](const Backdrop& backdrop) {
             return backdrop.plane.normal().z() > 0.9F && touches(backdrop);
           });
  }

  /// An even sample of the pixels in the region that are not the core's.
  std::vector<int> surroundings() const {
    const Camera& camera = view_.camera();
    const Point centre = view_.camera_from_local() * region_.center();
    const Eigen::Array2f middle = camera.project(centre);
    const float radius = region_.sizes().maxCoeff() * 0.7F * camera.fx / std::max(centre.z(), 0.2F);
    const Eigen::Array2i low = (middle - radius).max(0).cast<int>();
    const Eigen::Array2i high = (middle + radius).min(Eigen::Array2f(camera.width, camera.height)).cast<int>();
    const int step = std::max(1, static_cast<int>(std::sqrt(std::abs((high - low).prod()) / (2 * kPlanePoints))));
    std::vector<int> pixels;
    for (int v = low.y(); v < high.y(); v += step) {
      for (int pixel = v * camera.width + low.x(); pixel < v * camera.width + high.x(); pixel += step) {
        if (view_.range()[pixel] != 0 && !grower_.reached(pixel) && region_.contains(view_.point(pixel)))
          pixels.push_back(pixel);
      }
    }
    return pixels;
  }

  /// The planes that the core stands in front of. One that it lies in or behind may be its own.
  std::vector<Backdrop> backdrops() {
    const std::vector<int> pixels = surroundings();
    std::vector<Point> points(pixels.size());
    std::ranges::transform(pixels, points.begin(), [&](int pixel) { return view_.point(pixel); });
    std::vector<Backdrop> found;
    for (Plane plane : find_planes(points, thickness_m_, 4, std::max(12, static_cast<int>(points.size()) / 12))) {
      if (plane.signedDistance(view_.eye()) < 0) plane.coeffs() *= -1;
      Backdrop backdrop{plane, {}};
      for (std::size_t i = 0; i < pixels.size(); ++i) {
        if (plane.absDistance(points[i]) < thickness_m_) add_color(backdrop.tone, pixels[i]);
      }
      const auto mostly = [&](const auto& holds) {
        return 10 * std::ranges::count_if(
                        surface_.samples,
                        [&](const Sample& sample) { return holds(plane.signedDistance(sample.point)); }) >=
               8 * std::ssize(surface_.samples);
      };
      flush_ |=
          is_own_wall(backdrop) && mostly([&](float distance) { return std::abs(distance) < thickness_m_ + 0.02F; });
      if (mostly([&](float distance) { return distance > thickness_m_; })) found.push_back(backdrop);
    }
    return found;
  }

  /// Nothing if it does not end within the region, or takes in something unchanged that has another colour.
  std::optional<std::vector<int>> grow(const std::vector<Backdrop>& backdrops, PixelLabel least) {
    bool endless = false;
    std::vector<int> same;
    std::vector<int> whole = grower_.from(core_, [&](int pixel) {
      const Point point = view_.point(pixel);
      const auto behind = [&](const Backdrop& backdrop) {
        return backdrop.plane.signedDistance(point) < 1.5F * thickness_m_;
      };
      if (endless || std::ranges::any_of(backdrops, behind)) return false;
      const PixelLabel label = label_(pixel);
      if (label < least) return false;
      if (label == PixelLabel::kSame) same.push_back(pixel);
      endless = !region_.contains(point);
      return !endless;
    });
    if (endless || !has_colors_of_core(same) || (2 * same.size() > core_.size() && lie_at_foot(same)))
      return std::nullopt;
    return whole;
  }

  const View& view_;
  const std::vector<int>& core_;
  const Surface& surface_;
  const MatchedImage& colors_;
  RegionGrower& grower_;
  const std::function<PixelLabel(int)>& label_;
  Box region_;
  float thickness_m_;
  Tone tone_;
  bool flush_ = false;
};

}  // namespace

GrownRegion complete(const View& view, const std::vector<int>& core, const Surface& surface, const MatchedImage& colors,
                     RegionGrower& grower, const std::function<PixelLabel(int)>& label) {
  return Completion(view, core, surface, colors, grower, label).run();
}

}  // namespace lastseen
