#include "change_detection/survey.h"

#include <algorithm>

namespace lastseen {
namespace {

constexpr int kProbeStep = 16;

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

Witnesses::Witnesses(const Survey& survey, const std::vector<Point>& probes, float min_gap_m, const View* except)
    : min_gap_m_(min_gap_m) {
  // Neighbours in the list are near each other, so most runs of them are ruled out by the ball around them.
  constexpr std::size_t kRun = 10;
  std::vector<std::pair<Point, float>> balls;
  for (std::size_t first = 0; first < probes.size(); first += kRun) {
    Box box;
    for (std::size_t i = first; i < std::min(first + kRun, probes.size()); ++i) box.extend(probes[i]);
    balls.emplace_back(box.center(), box.sizes().norm() / 2);
  }
  const auto sees_any = [&](const View& view) {
    for (std::size_t run = 0; run < balls.size(); ++run) {
      if (!view.may_see(balls[run].first, balls[run].second, kProbeStep)) continue;
      for (std::size_t i = run * kRun; i < std::min((run + 1) * kRun, probes.size()); ++i) {
        if (view.sees(probes[i], kProbeStep)) return true;
      }
    }
    return false;
  };
  for (const View& view : survey) {
    if (&view != except && sees_any(view)) views_.push_back(&view);
  }
}

Sight Witnesses::look(const Reading& reading) {
  Sight strongest = Sight::kNone;
  for (const View*& view : views_) {
    const Sight sight = view->look(reading, min_gap_m_);
    if (sight == Sight::kThere) {
      std::swap(view, views_.front());  // It will likely answer for the next point too.
      return sight;
    }
    strongest = std::max(strongest, sight);
  }
  return strongest;
}

Witnesses::Votes Witnesses::votes(const Reading& reading) const {
  Votes votes;
  for (const View* view : views_) {
    const Sight sight = view->look(reading, min_gap_m_);
    votes.there += sight == Sight::kThere ? 1 : 0;
    votes.through += sight == Sight::kThrough ? 1 : 0;
  }
  return votes;
}

}  // namespace lastseen
