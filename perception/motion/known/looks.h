#pragma once

#include <vector>

#include "core/known_object.h"

namespace lastseen {

/// One to a column, each of length 1.
using Descriptors = Eigen::MatrixXf;

/// The keypoints of one view of an object, in the frame of its mesh.
struct KeypointLook {
  Point eye = Point::Zero();
  std::vector<Point> points;
  Descriptors descriptors;
};

/// A pixel of a frame that looks like a point of the mesh.
struct Match2d3d {
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  Point point = Point::Zero();
  Point towards_eye = Point::Zero();  ///< From where the point had that look.
};

KeypointLook look_in(const ReferencePicture& picture, const Mesh& mesh);

/// The picture's look from four sides, since a descriptor bears only some 30 degrees of tilt.
std::vector<KeypointLook> tilted_looks(const ReferencePicture& picture, const Mesh& mesh);

/// Searches the pixels at which `mask` is set, and gives the most distinct first. Points within `same_m` count as one.
std::vector<Match2d3d> match_keypoints(const GreyImage& image, const GreyImage& mask,
                                       const std::vector<KeypointLook>& looks, float same_m);

}  // namespace lastseen
