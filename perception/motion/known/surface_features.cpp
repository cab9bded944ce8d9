#include "perception/motion/known/surface_features.h"

#include <opencv2/imgproc.hpp>

#include "perception/motion/optical_flow.h"

namespace lastseen::known {

namespace {

constexpr int kMostFeatures = 48;
constexpr float kStrayPx = 2.5F;
constexpr float kCreepShare = 0.05F;
/// A window that reaches past the outline follows the background in part.
constexpr float kOutlineMarginPx = 4;

cv::Point2f to_cv(const Pixel& pixel) { return {pixel.x(), pixel.y()}; }

std::optional<SurfacePoint> well_inside(const ModelView& view, const Pixel& pixel) {
  for (const Pixel& aside : {Pixel(1, 0), Pixel(-1, 0), Pixel(0, 1), Pixel(0, -1)})
    if (!view.surface_at(pixel + kOutlineMarginPx * aside)) return std::nullopt;
  return view.surface_at(pixel);
}

void add_corners(std::vector<SurfaceFeature>& features, const EdgeImage& image, const ModelView& view) {
  constexpr int kMaskCellPx = 3;
  const cv::Rect area(to_cv(view.bounds().min()), to_cv(view.bounds().max()));
  if (std::min(area.width, area.height) < kFlowWindowPx) return;
  const int spacing = std::max(5, std::max(area.width, area.height) / 16);
  cv::Mat mask = cv::Mat::zeros(area.size(), CV_8U);
  for (int v = 0; v < area.height; v += kMaskCellPx)
    for (int u = 0; u < area.width; u += kMaskCellPx)
      if (well_inside(view, Pixel(area.x + u + 1, area.y + v + 1)))
        cv::rectangle(mask, cv::Rect(u, v, kMaskCellPx, kMaskCellPx), 1, cv::FILLED);
  for (const SurfaceFeature& feature : features)
    cv::circle(mask, cv::Point(to_cv(feature.pixel)) - area.tl(), spacing, 0, cv::FILLED);
  std::vector<cv::Point2f> corners;
  cv::goodFeaturesToTrack(image.pyramid.front()(area), corners, kMostFeatures - static_cast<int>(features.size()), 0.03,
                          spacing, mask, 5);
  for (const cv::Point2f& corner : corners) {
    const Pixel pixel = Pixel(corner.x, corner.y) + Pixel(area.x, area.y);
    if (const auto surface = view.surface_at(pixel)) features.push_back({surface->point, pixel});
  }
}

}  // namespace

std::vector<SurfaceFeature> flow_features(const std::vector<SurfaceFeature>& features, const EdgeImage& before,
                                          const EdgeImage& now, const Pose& expected) {
  std::vector<cv::Point2f> from;
  std::vector<cv::Point2f> to;
  for (const SurfaceFeature& feature : features) {
    const Point point = expected.cast<float>() * feature.point;
    if (point.z() <= 0) return {};
    from.push_back(to_cv(feature.pixel));
    to.push_back(to_cv(now.camera.project(point)));
  }
  const auto found = flow_both_ways(before.pyramid, now.pyramid, from, to, {kFlowWindowPx, kFlowLevels, 15, 0.03});
  std::vector<SurfaceFeature> flown;
  for (std::size_t i = 0; i < features.size(); ++i)
    if (found[i] != 0) flown.push_back({features[i].point, {to[i].x, to[i].y}});
  return flown;
}

void renew_features(std::vector<SurfaceFeature>& features, const EdgeImage& image, const ModelView& view,
                    const Pose& camera_from_body) {
  const LocalPose pose = camera_from_body.cast<float>();
  std::vector<SurfaceFeature> kept;
  for (const SurfaceFeature& feature : features) {
    const std::optional<SurfacePoint> surface = view.surface_at(feature.pixel);
    if (surface && (image.camera.project(pose * feature.point) - feature.pixel).norm() < kStrayPx)
      kept.push_back({feature.point + kCreepShare * (surface->point - feature.point), feature.pixel});
  }
  features = std::move(kept);
  if (features.size() < kMostFeatures * 3 / 4) add_corners(features, image, view);
}

}  // namespace lastseen::known
