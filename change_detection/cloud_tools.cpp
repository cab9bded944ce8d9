#include "change_detection/cloud_tools.h"

#include <pcl/console/print.h>
#include <pcl/kdtree/kdtree_flann.h>
#include <pcl/point_types.h>
#include <pcl/sample_consensus/ransac.h>
#include <pcl/sample_consensus/sac_model_plane.h>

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

struct PointIndex::Tree {
  pcl::KdTreeFLANN<pcl::PointXYZ> flann;
};

PointIndex::PointIndex(const std::vector<Point>& points) : tree_(std::make_unique<Tree>()) {
  for (const Point& point : points) box_.extend(point);
  if (!points.empty()) tree_->flann.setInputCloud(to_cloud(points));
}

PointIndex::PointIndex(PointIndex&&) noexcept = default;
PointIndex& PointIndex::operator=(PointIndex&&) noexcept = default;
PointIndex::~PointIndex() = default;

bool PointIndex::any_within(const Point& point, float radius) const {
  if (box_.isEmpty() || box_.squaredExteriorDistance(point) > radius * radius) return false;
  thread_local pcl::Indices nearest(1);
  thread_local std::vector<float> squared_distance(1);
  tree_->flann.nearestKSearch({point.x(), point.y(), point.z()}, 1, nearest, squared_distance);
  return squared_distance[0] <= radius * radius;
}

}  // namespace lastseen
