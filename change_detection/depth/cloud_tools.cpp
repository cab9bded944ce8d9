#include "change_detection/depth/cloud_tools.h"

#include <pcl/console/print.h>
#include <pcl/point_types.h>
#include <pcl/sample_consensus/ransac.h>
#include <pcl/sample_consensus/sac_model_plane.h>

#include <algorithm>
#include <numeric>

namespace lastseen {
namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

Cloud::Ptr to_cloud(const std::vector<Point>& points) {
  // PCL reports each degenerate sample of RANSAC as an error.
  [[maybe_unused]] static const bool kQuiet = (pcl::console::setVerbosityLevel(pcl::console::L_ALWAYS), true);
  auto cloud = std::make_shared<Cloud>();
  cloud->reserve(points.size());
  for (const Point& point : points) cloud->emplace_back(point.x(), point.y(), point.z());
  return cloud;
}

}  // namespace

std::vector<Plane> find_planes(const std::vector<Point>& points, float thickness_m, int max_planes, int min_points) {
  const Cloud::Ptr cloud = to_cloud(points);
  pcl::Indices rest(points.size());
  std::iota(rest.begin(), rest.end(), 0);
  std::vector<Plane> planes;
  while (std::ssize(planes) < max_planes && std::ssize(rest) >= std::max(min_points, 4)) {
    const auto model = std::make_shared<pcl::SampleConsensusModelPlane<pcl::PointXYZ>>(cloud, rest);
    pcl::RandomSampleConsensus<pcl::PointXYZ> ransac(model, thickness_m);
    ransac.setMaxIterations(100);
    if (!ransac.computeModel()) break;
    pcl::Indices inliers;
    Eigen::VectorXf rough;
    Eigen::VectorXf refined;
    ransac.getInliers(inliers);
    ransac.getModelCoefficients(rough);
    if (std::ssize(inliers) < std::max(min_points, 4)) break;
    model->optimizeModelCoefficients(inliers, rough, refined);
    const Plane plane(Point(refined.head<3>()), refined[3]);
    planes.push_back(plane);
    std::erase_if(rest, [&](int index) { return plane.absDistance(points[index]) < 1.3F * thickness_m; });
  }
  return planes;
}

PointIndex::PointIndex(std::vector<Point> points) : points_(std::move(points)) {
  for (const Point& point : points_) box_.extend(point);
  if (!points_.empty()) box_.sizes().maxCoeff(&axis_);
  std::ranges::sort(points_, {}, [&](const Point& point) { return point[axis_]; });
}

bool PointIndex::any_within(const Point& point, float radius) const {
  if (points_.empty() || box_.squaredExteriorDistance(point) > radius * radius) return false;
  auto other =
      std::ranges::lower_bound(points_, point[axis_] - radius, {}, [&](const Point& each) { return each[axis_]; });
  for (; other != points_.end() && (*other)[axis_] <= point[axis_] + radius; ++other) {
    if ((*other - point).squaredNorm() <= radius * radius) return true;
  }
  return false;
}

}  // namespace lastseen
