#include "tools/bench/octree_detector.h"

#include <pcl/kdtree/kdtree_flann.h>
#include <pcl/octree/octree_pointcloud_changedetector.h>
#include <pcl/point_types.h>

#include <pcl/octree/impl/octree2buf_base.hpp>
#include <pcl/octree/impl/octree_pointcloud.hpp>

namespace lastseen {

std::vector<Point> octree_changes(const std::vector<Point>& before, const std::vector<Point>& after, float voxel_m,
                                  int min_points) {
  using Cloud = pcl::PointCloud<pcl::PointXYZ>;
  pcl::octree::OctreePointCloudChangeDetector<pcl::PointXYZ> octree(voxel_m);
  Cloud::Ptr cloud;
  for (const std::vector<Point>* points : {&before, &after}) {
    if (cloud) octree.switchBuffers();
    cloud = std::make_shared<Cloud>();
    for (const Point& point : *points) cloud->emplace_back(point.x(), point.y(), point.z());
    octree.setInputCloud(cloud);
    octree.addPointsFromInputCloud();
  }
  pcl::Indices fresh;
  octree.getPointIndicesFromNewVoxels(fresh);
  if (fresh.empty()) return {};

  const auto changed = std::make_shared<Cloud>(*cloud, fresh);
  pcl::KdTreeFLANN<pcl::PointXYZ> tree(false);
  tree.setInputCloud(changed);
  std::vector<bool> taken(changed->size());
  std::vector<Point> means;
  pcl::Indices near;
  std::vector<float> distances;
  for (int seed = 0; seed < std::ssize(taken); ++seed) {
    if (taken[seed]) continue;
    taken[seed] = true;
    std::vector<int> cluster{seed};
    Point sum = Point::Zero();
    for (std::size_t next = 0; next < cluster.size(); ++next) {
      sum += (*changed)[cluster[next]].getVector3fMap();
      tree.radiusSearch((*changed)[cluster[next]], voxel_m, near, distances);
      for (const int other : near) {
        if (!taken[other]) cluster.push_back(other);
        taken[other] = true;
      }
    }
    if (std::ssize(cluster) >= min_points) means.emplace_back(sum / static_cast<float>(cluster.size()));
  }
  return means;
}

}  // namespace lastseen
