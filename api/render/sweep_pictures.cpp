#include "api/render/sweep_pictures.h"

#include <unordered_set>

#include "change_detection/depth/voxels.h"
#include "change_detection/memory/key_frames.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/images/images.h"

namespace lastseen {

namespace {

constexpr std::size_t kMaxTiles = 24;
constexpr int kMaxCloudFrames = 100;

Rgb color_of(const SweepScene::Found& found) {
  constexpr Rgb kGreen{40, 220, 60};
  constexpr Rgb kRed{255, 60, 50};
  constexpr Rgb kYellow{255, 220, 30};
  constexpr Rgb kBlue{70, 150, 255};
  if (found.change) return std::array{kGreen, kYellow, kRed, kBlue}.at(*found.change);
  const Source source = found.detection.source;
  if (source == Source::kForward) return kGreen;
  if (source == Source::kBackward) return kRed;
  return source == Source::kPropagated ? kYellow : kBlue;
}

}  // namespace

SweepPictures::SweepPictures(SweepScene scene) : scene_(std::move(scene)) {
  for (const SweepScene::Found& found : scene_.found) {
    marks_.push_back({found.id, color_of(found), (found.detection.position - scene_.origin).cast<float>(),
                      PointIndex(found.points), static_cast<float>(0.01 + 0.03 * found.detection.size.norm())});
  }
}

LocalPose SweepPictures::pose_of(const Frame& frame) const {
  return (Eigen::Translation3d(-scene_.origin) * frame.map_from_camera).cast<float>();
}

SweepPictures::Painted SweepPictures::paint(const Frame& frame, int factor) const {
  const Camera camera = frame.camera.reduced(factor);
  const RangeImage range = reduce_depth(scene_.depth(frame), factor);
  const ColorImage photo = scene_.color(frame, camera.width);
  Painted painted{camera,
                  {camera.width, camera.height},
                  photo.empty() ? ColorImage(camera.width, camera.height) : resized(photo, camera.width, camera.height),
                  std::vector<Eigen::AlignedBox2i>(marks_.size())};
  const LocalPose pose = pose_of(frame);
  for (int pixel = 0; pixel < range.size(); ++pixel) {
    if (range[pixel] == 0) continue;
    const Eigen::Vector2i at(pixel % camera.width, pixel / camera.width);
    const float depth = painted.depth[pixel] = 0.001F * static_cast<float>(range[pixel]);
    Rgb& color = painted.color[pixel];
    if (photo.empty()) color.fill(static_cast<std::uint8_t>(40 + 215 / (1 + depth * depth / 4)));
    const Point point = pose * camera.point_at(at.x(), at.y(), depth);
    for (std::size_t i = 0; i < marks_.size(); ++i) {
      if (!marks_[i].points.any_within(point, marks_[i].reach_m + 0.002F * depth * depth)) continue;
      for (int channel = 0; channel < 3; ++channel)
        color[channel] = static_cast<std::uint8_t>((color[channel] + 2 * marks_[i].color[channel]) / 3);
      painted.marks[i].extend(at);
      break;
    }
  }
  return painted;
}

ColorImage SweepPictures::labelled(const Frame& frame, int factor) const {
  Painted painted = paint(frame, factor);
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    const Eigen::AlignedBox2i& part = painted.marks[i];
    if (!part.isEmpty() && part.volume() > 12)
      draw_label(painted.color, marks_[i].label, part.min().x(), part.min().y() - 19, marks_[i].color);
  }
  return std::move(painted.color);
}

std::string SweepPictures::frame(std::int64_t number) const {
  const auto found = std::ranges::find(scene_.frames, number, &Frame::number);
  if (found == scene_.frames.end())
    fail(Fault::kNotFound, "sweep {} has no frame {} with a pose; its last is {}", quote(scene_.sweep.id), number,
         scene_.frames.back().number);
  return encode_png(labelled(*found, 1));
}

std::string SweepPictures::overview() const {
  std::vector<Frame> shown;
  const auto show = [&](const Frame& frame) {
    if (shown.size() < kMaxTiles && std::ranges::count(shown, frame.number, &Frame::number) == 0)
      shown.push_back(frame);
  };
  for (const Mark& mark : marks_) {
    show(*std::ranges::max_element(scene_.frames, {}, [&](const Frame& frame) {
      return (pose_of(frame).inverse() * mark.centre).normalized().z();
    }));
  }
  std::ranges::for_each(distinct_frames(scene_.frames, kMaxTiles), show);
  std::ranges::sort(shown, {}, &Frame::number);

  constexpr int kGap = 4;
  const int count = static_cast<int>(shown.size());
  const int columns = static_cast<int>(std::ceil(std::sqrt(count)));
  const auto factor = [&](const Frame& frame) { return std::max(1, reduction(frame.camera) / (count <= 4 ? 2 : 1)); };
  const Camera tile = shown.front().camera.reduced(factor(shown.front()));
  ColorImage sheet(columns * (tile.width + kGap) - kGap, (count + columns - 1) / columns * (tile.height + kGap) - kGap,
                   {25, 25, 25});
  for (int i = 0; i < count; ++i) {
    ColorImage image = resized(labelled(shown[i], factor(shown[i])), tile.width, tile.height);
    draw_label(image, fmt::format("frame {}", shown[i].number), 0, tile.height, {230, 230, 230});
    for (int v = 0; v < tile.height; ++v) {
      std::copy_n(&image(0, v), tile.width,
                  &sheet(i % columns * (tile.width + kGap), i / columns * (tile.height + kGap) + v));
    }
  }
  return encode_png(sheet);
}

SweepPictures::TopView SweepPictures::top_view() const {
  constexpr double kReachM = 12;
  const Vec3 eye = scene_.map_from_local * scene_.frames.front().map_from_camera.translation();
  std::vector<ColoredPoint> points = cloud();
  std::erase_if(points, [&](const ColoredPoint& point) {
    return point.position.z() > eye.z() + 0.3 || (point.position - eye).norm() > kReachM;
  });
  std::ranges::sort(points, {}, [](const ColoredPoint& point) { return point.position.z(); });
  Eigen::AlignedBox2d bounds(eye.head<2>());
  for (const ColoredPoint& point : points) bounds.extend(point.position.head<2>());

  const double cell = std::clamp(bounds.sizes().maxCoeff() / 200, 0.02, 0.05);
  const Eigen::Vector2i size = (bounds.sizes() / cell).cast<int>().array() + 2;
  ColorImage image(size.x(), size.y());
  for (const ColoredPoint& point : points) {
    const Eigen::Vector2i at = ((point.position.head<2>() - bounds.min()) / cell).cast<int>();
    // Four pixels each close the gaps between far points.
    for (int i = 0; i < 4; ++i)
      image(at.x() + i % 2, size.y() - 1 - at.y() - i / 2) = {std::max<std::uint8_t>(point.color[0], 1), point.color[1],
                                                              point.color[2]};
  }
  const Vec2 corner = bounds.min().array() - cell / 2;
  return {encode_png(image), {corner, corner + cell * size.cast<double>()}};
}

std::vector<ColoredPoint> SweepPictures::cloud() const {
  std::vector<ColoredPoint> points;
  std::unordered_set<std::uint64_t> taken;
  for (const Frame& frame : distinct_frames(scene_.frames, kMaxCloudFrames)) {
    const Painted painted = paint(frame, reduction(frame.camera));
    const LocalPose pose = pose_of(frame);
    for (int pixel = 0; pixel < painted.depth.size(); ++pixel) {
      const Point point = pose * painted.camera.point_at(pixel % painted.camera.width, pixel / painted.camera.width,
                                                         painted.depth[pixel]);
      if (painted.depth[pixel] > 0 && taken.insert(voxel_of(point, 0.02F)).second) {
        points.push_back({scene_.map_from_local * (scene_.origin + point.cast<double>()), painted.color[pixel]});
      }
    }
  }
  return points;
}

}  // namespace lastseen
