#include "change_detection/segmentation/specimens.h"

#include <tbb/parallel_invoke.h>

#include "change_detection/depth/cloud_tools.h"
#include "change_detection/parallel.h"

namespace lastseen {

namespace {

constexpr std::size_t kMaxViews = 2;

/// Where one view shows a thing.
struct Showing {
  const View* view = nullptr;
  Eigen::AlignedBox2i part;
  float pixels = 0;  ///< Roughly.
};

/// The thing's best view, and then others that show nearly as much of it.
std::vector<Showing> best_showings(const Segment& segment, const Views& views) {
  std::vector<Showing> showings;
  for (const View& view : views) {
    if (view.key().frame.color.name.empty()) continue;
    Showing showing{&view};
    for (const Sample& sample : segment.surface.samples) {
      const auto pixel = view.pixel_of(sample.point);
      if (!pixel || view.depth(*pixel) == 0 ||
          (view.point(*pixel) - sample.point).norm() > 2 * segment.surface.reach_m())
        continue;
      showing.part.extend(Eigen::Vector2i(*pixel % view.camera().width, *pixel / view.camera().width));
      showing.pixels += std::pow(segment.surface.spacing_m * view.camera().fx / view.depth(*pixel), 2.0F);
    }
    if (showing.pixels > 0) showings.push_back(showing);
  }
  std::ranges::stable_sort(showings, std::greater(), &Showing::pixels);
  const float enough = showings.empty() ? 0 : 0.7F * showings.front().pixels;
  std::erase_if(showings, [&](const Showing& showing) { return showing.pixels < enough; });
  showings.resize(std::min(showings.size(), kMaxViews));
  return showings;
}

/// Depth has holes where a thing is dark or shiny. What has the thing on all four sides is part of it, unless the
/// camera sees something else there.
void fill_holes(Image<std::uint8_t>& mask, const Image<std::uint8_t>& unread) {
  std::vector<Eigen::AlignedBox1i> rows(mask.height);
  std::vector<Eigen::AlignedBox1i> columns(mask.width);
  using One = Eigen::Matrix<int, 1, 1>;
  for (int pixel = 0; pixel < mask.size(); ++pixel) {
    if (mask[pixel] == 0) continue;
    rows[pixel / mask.width].extend(One(pixel % mask.width));
    columns[pixel % mask.width].extend(One(pixel / mask.width));
  }
  for (int pixel = 0; pixel < mask.size(); ++pixel) {
    const int u = pixel % mask.width;
    const int v = pixel / mask.width;
    if (unread[pixel] != 0 && rows[v].contains(One(u)) && columns[u].contains(One(v))) mask[pixel] = 1;
  }
}

Cutout cut_out(const Segment& segment, const PointIndex& surface, const Showing& showing, const ImageSource& images,
               LightMatcher& light) {
  const View& view = *showing.view;
  const auto colors = light.colors(view);
  if (colors->empty()) return {};
  const Camera& camera = view.camera();
  const int margin =
      1 + static_cast<int>(segment.surface.spacing_m * camera.fx / (view.eye() - segment.mean()).norm() / 2);
  const Eigen::AlignedBox2i part(
      (showing.part.min().array() - margin).max(0).matrix(),
      (showing.part.max().array() + margin).min(Eigen::Array2i(camera.width - 1, camera.height - 1)).matrix());
  Image<std::uint8_t> mask(part.sizes().x() + 1, part.sizes().y() + 1);
  Image<std::uint8_t> unread = mask;
  const float ground = segment.surface.box().min().z();
  for (int i = 0; i < mask.size(); ++i) {
    const int pixel = (part.min().y() + i / mask.width) * camera.width + part.min().x() + i % mask.width;
    const Point point = view.point(pixel);
    unread[i] = view.depth(pixel) == 0 ? 1 : 0;
    mask[i] = unread[i] == 0 && point.z() >= ground &&
                      surface.any_within(point, segment.surface.spacing_m + segment.surface.noise_m)
                  ? 1
                  : 0;
  }
  fill_holes(mask, unread);
  if (std::ranges::count(mask.pixels, 1) < 4) return {};

  Cutout cutout{images.crop(view, part, 0)};
  ColorImage& color = cutout.color;
  apply_gain(color, colors->gain);
  cutout.mask = {color.width, color.height};
  for (int v = 0; v < color.height; ++v) {
    for (int u = 0; u < color.width; ++u) {
      cutout.mask(u, v) =
          mask((2 * u + 1) * mask.width / (2 * color.width), (2 * v + 1) * mask.height / (2 * color.height));
      if (cutout.mask(u, v) == 0) color(u, v) = Cutout::kGrey;
    }
  }
  return cutout;
}

}  // namespace

Specimen specimen_of(const Segment& segment, const Views& views, ImageSource& images, LightMatcher& light) {
  const float margin = 3 + 0.1F * static_cast<float>(segment.best_part.sizes().maxCoeff());
  Specimen specimen;
  const std::vector<Sample>& samples = segment.surface.samples;
  const bool colored =
      10 * std::ranges::count_if(samples, [](const Sample& sample) { return sample.color.has_value(); }) >=
      6 * std::ssize(samples);
  for (const Sample& sample : samples) {
    if (colored && !sample.color) continue;
    specimen.points.emplace_back(sample.point - segment.mean());
    if (colored && sample.color) specimen.colors.push_back(*sample.color);
  }

  const PointIndex surface(segment.surface.points());
  const Views seeing = colored ? images.load_seeing(views, segment.surface.points()) : Views();
  const std::vector<Showing> showings = best_showings(segment, seeing);
  tbb::parallel_invoke([&] { specimen.picture = images.crop(segment.best_view, segment.best_part, margin); },
                       [&] {
                         specimen.views = parallel_map(showings, [&](const Showing& showing) {
                           return cut_out(segment, surface, showing, images, light);
                         });
                       });
  std::erase_if(specimen.views, [](const Cutout& view) { return view.color.empty(); });
  return specimen;
}

}  // namespace lastseen
