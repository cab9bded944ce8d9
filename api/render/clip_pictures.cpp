#include "api/render/clip_pictures.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "engine/common/pack_reader.h"
#include "formats/images/images.h"

namespace lastseen {
namespace {

constexpr Rgb kClipGround{30, 33, 38};
constexpr Rgb kClipGrid{48, 52, 60};
constexpr Rgb kCameraInk{235, 235, 235};
constexpr int kTopViewSide = 720;

Rgb track_color(int index) {
  constexpr std::array<Rgb, 8> kColors{{{86, 180, 233},
                                        {245, 170, 30},
                                        {60, 205, 140},
                                        {240, 120, 190},
                                        {240, 228, 66},
                                        {170, 150, 255},
                                        {255, 110, 80},
                                        {90, 220, 220}}};
  return kColors[index % kColors.size()];
}

std::string caption_of(const ClipView& view, int index, const ObjectState& state) {
  std::string label = view.outcome.result.trajectories[index].label.substr(0, 24);
  std::ranges::replace_if(
      label, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return fmt::format("#{} {}{}", track_name(index), label.empty() ? "mover" : label,
                     state.moving ? fmt::format(", {:.1f} m/s", state.velocity.norm()) : "");
}

/// Draws the part of a line that is in front of the camera, and adds it to `bounds`.
void draw_edge(ColorImage& image, const Camera& camera, Vec3 a, Vec3 b, Rgb color, int thickness,
               Eigen::AlignedBox2d& bounds) {
  constexpr double kNearM = 0.05;
  if (a.z() < b.z()) std::swap(a, b);
  if (a.z() < kNearM) return;
  if (b.z() < kNearM) b += (a - b) * (kNearM - b.z()) / (a.z() - b.z());
  const Vec2 from = camera.project(a.cast<float>()).cast<double>();
  const Vec2 to = camera.project(b.cast<float>()).cast<double>();
  bounds.extend(from).extend(to);
  draw_line(image, from, to, color, thickness);
}

/// Metres on the map to pixels, with y up.
class TopCanvas {
 public:
  explicit TopCanvas(const ClipResult& result) {
    Eigen::AlignedBox2d bounds;
    for (const auto& pose : result.path) {
      if (pose) bounds.extend(pose->translation().head<2>());
    }
    for (const Trajectory& trajectory : result.trajectories) {
      for (const ObjectState& state : trajectory.states) {
        const Vec2 reach = Vec2::Constant(state.box.size.head<2>().norm() / 2);
        bounds.extend(state.box.position.head<2>() - reach).extend(state.box.position.head<2>() + reach);
      }
    }
    if (bounds.isEmpty()) bounds.extend(Vec2::Zero());
    centre_ = bounds.center();
    span_ = 1.2 * std::max(bounds.sizes().maxCoeff(), 0.5);
    draw_grid();
  }

  Vec2 pixel(const Vec3& point) const {
    return Vec2(point.x() - centre_.x(), centre_.y() - point.y()) / span_ * kTopViewSide +
           Vec2::Constant(kTopViewSide / 2.0);
  }
  void line(const Vec3& from, const Vec3& to, Rgb color, int thickness = 1) {
    draw_line(image, pixel(from), pixel(to), color, thickness);
  }

  void box(const Cuboid& cuboid, Rgb color) {
    const auto corners = corners_of(cuboid);
    for (int i = 0; i < 4; ++i) line(corners[i], corners[(i + 1) % 4], color, 2);
    line(cuboid.position, (corners[0] + corners[3]) / 2, color);
  }

  void camera(const Pose& pose) {
    const double reach = span_ / 25;
    const Vec3 left = pose * Vec3(-0.6 * reach, 0, reach);
    const Vec3 right = pose * Vec3(0.6 * reach, 0, reach);
    line(pose.translation(), left, kCameraInk, 2);
    line(pose.translation(), right, kCameraInk, 2);
    line(left, right, kCameraInk);
  }

  ColorImage image{kTopViewSide, kTopViewSide, kClipGround};

 private:
  void draw_grid() {
    const double decade = std::pow(10, std::floor(std::log10(span_ / 4)));
    const double step = span_ / decade > 20 ? 5 * decade : decade;
    const Vec2 middle = (centre_ / step).array().round() * step;
    for (int i = -11; i <= 11; ++i) {
      line({middle.x() + i * step, middle.y() - span_, 0}, {middle.x() + i * step, middle.y() + span_, 0}, kClipGrid);
      line({middle.x() - span_, middle.y() + i * step, 0}, {middle.x() + span_, middle.y() + i * step, 0}, kClipGrid);
    }
    draw_label(image, fmt::format("squares of {:g} m; the camera is white", step), 6, kTopViewSide - 24, kCameraInk);
  }

  Vec2 centre_;
  double span_ = 1;
};

void paste_at(ColorImage& sheet, const ColorImage& part, int left, int top) {
  for (int v = 0; v < part.height; ++v) std::copy_n(&part(0, v), part.width, &sheet(left, top + v));
}

}  // namespace

ColorImage draw_clip_frame(const ClipView& view, int frame) {
  constexpr int kLargestBlank = 1600;
  Camera camera = view.clip.camera;
  if (camera.width == 0) fail(Fault::kNotFound, "the clip has no camera, so it has only a top view");
  const ImageFile& file = view.clip.frames[frame].image;
  const bool blank = !view.pack || file.name.empty();
  if (blank) camera = camera.reduced(1 + std::max(camera.width, camera.height) / kLargestBlank);
  ColorImage image = blank ? ColorImage(std::max(camera.width, 8), std::max(camera.height, 8), kClipGround)
                           : decode_color(checked_image(*view.pack, file), file.name);
  const std::optional<Pose>& pose = view.outcome.result.path[frame];
  for (const auto& [index, state] : pose ? view.in_frame(frame) : decltype(view.in_frame(frame))()) {
    auto corners = corners_of(state->box);
    for (Vec3& corner : corners) corner = pose->inverse() * corner;
    Eigen::AlignedBox2d bounds;
    for (int i = 0; i < 4; ++i) {
      const int next = (i + 1) % 4;
      const int front = i == 3 ? 2 : 1;
      draw_edge(image, camera, corners[i], corners[next], track_color(index), front, bounds);
      draw_edge(image, camera, corners[i + 4], corners[next + 4], track_color(index), front, bounds);
      draw_edge(image, camera, corners[i], corners[i + 4], track_color(index), i % 3 == 0 ? 2 : 1, bounds);
    }
    bounds.clamp({Vec2::Zero(), Vec2(image.width, image.height)});
    if (!bounds.isEmpty())
      draw_label(image, caption_of(view, index, *state), static_cast<int>(bounds.min().x()),
                 static_cast<int>(bounds.min().y()) - 18, track_color(index));
  }
  draw_label(image,
             fmt::format("frame {}, {:.1f} s{}", frame, view.clip.frames[frame].seconds, pose ? "" : ", no pose"), 0,
             image.height, kCameraInk);
  return image;
}

ColorImage draw_top_view(const ClipView& view, std::optional<int> frame) {
  const ClipResult& result = view.outcome.result;
  TopCanvas canvas(result);
  std::vector<std::pair<int, const ObjectState*>> shown;
  for (int index = 0; index < std::ssize(result.trajectories); ++index) {
    const std::vector<ObjectState>& states = result.trajectories[index].states;
    for (std::size_t i = 1; i < states.size(); ++i)
      canvas.line(states[i - 1].box.position, states[i].box.position, track_color(index));
    shown.emplace_back(index, &states.back());
  }
  std::optional<Pose> camera;
  for (std::size_t i = 0; i < result.path.size(); ++i) {
    if (i > 0 && result.path[i - 1] && result.path[i])
      canvas.line(result.path[i - 1]->translation(), result.path[i]->translation(), kCameraInk);
    if (result.path[i]) camera = result.path[i];
  }
  if (frame) std::tie(shown, camera) = std::pair(view.in_frame(*frame), result.path[*frame]);
  for (const auto& [index, state] : shown) canvas.box(state->box, track_color(index));
  if (camera) canvas.camera(*camera);
  // Movers get their captions first, and one that would cover another is left out.
  std::stable_partition(shown.begin(), shown.end(), [](const auto& each) { return each.second->moving; });
  std::vector<Eigen::AlignedBox2i> captions;
  for (const auto& [index, state] : shown) {
    const std::string text = caption_of(view, index, *state);
    const Eigen::Vector2i size(8 * std::ssize(text) + 6, 17);
    const Vec3 beside = state->box.position + Vec3::UnitX() * state->box.size.head<2>().norm() / 2;
    const Eigen::Vector2i at = (canvas.pixel(beside).cast<int>() + Eigen::Vector2i(4, -8))
                                   .cwiseMin(Eigen::Vector2i::Constant(kTopViewSide) - size);
    const Eigen::AlignedBox2i place(at, at + size);
    if (std::ranges::any_of(captions, [&](const auto& other) { return place.intersects(other); })) continue;
    captions.push_back(place);
    draw_label(canvas.image, text, at.x(), at.y(), track_color(index));
  }
  return std::move(canvas.image);
}

ColorImage draw_clip(const ClipView& view) {
  constexpr int kRows = 3;
  ColorImage top = draw_top_view(view, std::nullopt);
  const Camera& camera = view.clip.camera;
  if (camera.width == 0) return top;
  const int height = kTopViewSide / kRows;
  const int width = std::clamp(height * camera.width / camera.height, 8, 1200);
  const int columns = width > 500 ? 1 : 2;
  const int frames = static_cast<int>(view.clip.frames.size());
  const int count = std::min(kRows * columns, frames);
  ColorImage sheet(kTopViewSide + columns * width, kTopViewSide, kClipGround);
  paste_at(sheet, top, columns * width, 0);
  for (int i = 0; i < count; ++i) {
    const ColorImage frame = draw_clip_frame(view, i * (frames - 1) / std::max(count - 1, 1));
    paste_at(sheet, resized(frame, width, height), i % columns * width, i / columns * height);
  }
  return sheet;
}

}  // namespace lastseen
