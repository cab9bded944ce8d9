#include "perception/motion/lifting/rectangle_view.h"

#include <algorithm>

#include "perception/motion/lifting/box_inference.h"

namespace lastseen {

namespace {

constexpr double kImageBorderPx = 2.5;
constexpr double kSmallestRectanglePx = 2;
constexpr double kDuplicateOverlap = 0.85;
/// A rectangle with this many times the area of another may be of the table on which the other stands.
constexpr double kBearerAreaRatio = 6;

double shared_pixels(const RectangleView& a, const RectangleView& b) {
  return (a.edges.tail<2>().min(b.edges.tail<2>()) - a.edges.head<2>().max(b.edges.head<2>())).max(0).prod();
}

bool labelled_twice(const RectangleView& a, const RectangleView& b) {
  return a.rectangle->label != b.rectangle->label && rectangle_overlap(a, b) > kDuplicateOverlap;
}

void note_covers(std::vector<RectangleView>& views) {
  std::vector<double> depths;
  for (const RectangleView& view : views) depths.push_back(depth_by_size(view, view.kind->size));
  for (std::size_t back = 0; back < views.size(); ++back) {
    RectangleView& view = views[back];
    if (view.features.empty() || !view.kind->tells_range()) continue;
    for (std::size_t front = 0; front < views.size(); ++front) {
      const RectangleView& other = views[front];
      const bool bears = !other.kind->moves_itself && other.extent().prod() > kBearerAreaRatio * view.extent().prod();
      if (!other.kind->tells_range() || depths[front] >= depths[back] || bears || shared_pixels(view, other) <= 0)
        continue;
      view.covers.push_back(other.edges);
      if (other.kind->moves_itself) view.passers.push_back(other.edges);
    }
  }
}

}  // namespace

RectangleEdges clipped_edges(const RectangleEdges& edges, const Camera& camera) {
  return edges.max(0).min(RectangleEdges(camera.width, camera.height, camera.width, camera.height) - 1);
}

bool lies_in_any(std::span<const RectangleEdges> rectangles, const Vec2& pixel) {
  return std::ranges::any_of(rectangles, [&](const RectangleEdges& edges) {
    return (pixel.array() >= edges.head<2>()).all() && (pixel.array() <= edges.tail<2>()).all();
  });
}

double rectangle_overlap(const RectangleView& a, const RectangleView& b) {
  const double shared = shared_pixels(a, b);
  return shared / (a.extent().prod() + b.extent().prod() - shared);
}

void note_hidden_foot(RectangleView& view) {
  constexpr double kFlatnessSpreads = 3;
  // A smaller thing is as likely to be lying on its side.
  constexpr double kLowestStandingM = 0.5;
  const ObjectKind& kind = *view.kind;
  const Vec3 up = view.map_from_camera.linear().row(2);
  const bool level = -up.y() > 2 * std::abs(up.x());
  if (!level || !view.spans(1) || !kind.tells_range() || kind.size.z() < kLowestStandingM) return;
  const Vec3 toward = view.ray(view.centre()).normalized();
  const double height = kind.size.z() * toward.head<2>().norm() + kind.size.head<2>().minCoeff() * std::abs(toward.z());
  const double flattest = height / kind.size.head<2>().norm();
  const double seen = view.extent().y() / view.camera.fy / (view.extent().x() / view.camera.fx);
  if (std::log(flattest / seen) < kFlatnessSpreads * kind.spread.tail<2>().norm()) return;
  view.cut[3] = true;
  view.shown_height = seen / flattest;
}

std::vector<RectangleView> rectangle_views(const Clip& clip, int frame, const Pose& map_from_camera,
                                           const RectangleFeatures& features, std::size_t limit) {
  const std::vector<Rectangle>& rectangles = clip.frames[frame].rectangles;
  std::vector<RectangleView> all;
  for (std::size_t i = 0; i < rectangles.size(); ++i) {
    const Rectangle& rectangle = rectangles[i];
    const RectangleEdges edges(rectangle.left, rectangle.top, rectangle.right, rectangle.bottom);
    RectangleView view{
        .frame = frame,
        .seconds = clip.frames[frame].seconds,
        .camera = clip.camera,
        .map_from_camera = map_from_camera,
        .rectangle = &rectangle,
        .kind = &object_kind(rectangle.label),
        .edges = clipped_edges(edges, clip.camera),
        .cut = {edges[0]<kImageBorderPx, edges[1]<kImageBorderPx, edges[2]> clip.camera.width - 1 - kImageBorderPx,
                         edges[3]>
                    clip.camera.height -
                1 - kImageBorderPx}};
    if (!edges.allFinite() || !std::isfinite(rectangle.score) || view.extent().minCoeff() < kSmallestRectanglePx)
      continue;
    if (frame < std::ssize(features) && i < features[frame].size()) view.features = features[frame][i];
    all.push_back(std::move(view));
  }
  std::ranges::stable_sort(all, std::greater{}, [](const RectangleView& view) { return view.rectangle->score; });

  std::vector<RectangleView> views;
  for (RectangleView& view : all) {
    if (views.size() == limit) break;
    if (std::ranges::none_of(views, [&](const RectangleView& kept) { return labelled_twice(kept, view); }))
      views.push_back(std::move(view));
  }
  note_covers(views);
  return views;
}

}  // namespace lastseen
