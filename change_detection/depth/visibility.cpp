#include "change_detection/depth/visibility.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr int kProbeStep = 16;
constexpr int kMostVotes = 12;

}  // namespace

std::vector<Point> probe_points(const View& view) {
  const Camera& camera = view.camera();
  std::vector<Point> points;
  for (int top = 0; top < camera.height; top += kProbeStep) {
    for (int left = 0; left < camera.width; left += kProbeStep) {
      // The first reading on the cell's diagonal.
      for (int i = 0; i < kProbeStep && top + i < camera.height && left + i < camera.width; i += 3) {
        const int pixel = (top + i) * camera.width + left + i;
        if (view.range()[pixel] == 0) continue;
        points.push_back(view.point(pixel));
        break;
      }
    }
  }
  return points;
}

Views seeing(const Views& views, const std::vector<Point>& points) {
  // Neighbours in the list are near each other, so most runs of them are ruled out by the ball around them.
  constexpr std::size_t kRun = 10;
  std::vector<std::pair<Point, float>> balls;
  Box all;
  for (std::size_t first = 0; first < points.size(); first += kRun) {
    Box box;
    for (std::size_t i = first; i < std::min(first + kRun, points.size()); ++i) box.extend(points[i]);
    balls.emplace_back(box.center(), box.sizes().norm() / 2);
    all.extend(box);
  }
  const auto sees_any = [&](const View& view) {
    if (balls.empty() || !view.may_see(all.center(), all.sizes().norm() / 2, kProbeStep)) return false;
    for (std::size_t run = 0; run < balls.size(); ++run) {
      if (!view.may_see(balls[run].first, balls[run].second, kProbeStep)) continue;
      for (std::size_t i = run * kRun; i < std::min((run + 1) * kRun, points.size()); ++i) {
        if (view.sees(points[i], kProbeStep)) return true;
      }
    }
    return false;
  };
  Views result;
  std::ranges::copy_if(views, std::back_inserter(result), sees_any);
  return result;
}

VisibilityTest::VisibilityTest(Views views, float min_gap_m) : views_(std::move(views)), min_gap_m_(min_gap_m) {
  for (const View& view : views_) order_.push_back(&view);
}

RayState VisibilityTest::look(const Reading& reading) {
  RayState strongest = RayState::kOutOfView;
  float there = 0;
  float through = 0;
  int votes = 0;
  for (const View*& view : order_) {
    const Ray ray = view->cast(reading, min_gap_m_);
    if (ray.close && through == 0) {
      std::swap(view, order_.front());  // It will likely answer for the next point too.
      return ray.state;
    }
    strongest = std::max(strongest, ray.state);
    if (ray.state < RayState::kThere) continue;
    (ray.state == RayState::kThere ? there : through) += 1 / (ray.tolerance_m * ray.tolerance_m);
    if (++votes >= (through == 0 ? 3 : kMostVotes)) break;
  }
  if (votes == 0) return strongest;
  return through > 2 * there ? RayState::kThrough : RayState::kThere;
}

RayCounts count_rays(const Views& views, const Reading& reading, float min_gap_m) {
  RayCounts counts;
  for (const View& view : views) {
    const RayState state = view.look(reading, min_gap_m);
    counts.there += state == RayState::kThere ? 1 : 0;
    counts.through += state == RayState::kThrough ? 1 : 0;
    counts.unclear += state == RayState::kUnclear ? 1 : 0;
    counts.covered += state == RayState::kCovered ? 1 : 0;
  }
  return counts;
}

}  // namespace lastseen
