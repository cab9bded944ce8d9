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
  const double shared = shared_pixels(a, b);
  return a.rectangle->label != b.rectangle->label &&
         shared > kDuplicateOverlap * (a.extent().prod() + b.extent().prod() - shared);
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
      if (other.kind->tells_range() && depths[front] < depths[back] && !bears && shared_pixels(view, other) > 0)
        view.covers.push_back(other.edges);
    }
  }
}

}  // namespace

RectangleEdges clipped_edges(const RectangleEdges& edges, const Camera& camera) {
  return edges.max(0).min(RectangleEdges(camera.width, camera.height, camera.width, camera.height) - 1);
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
