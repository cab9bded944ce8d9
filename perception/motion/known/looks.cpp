#include "perception/motion/known/looks.h"

#include <algorithm>
#include <map>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>
#include <set>

#include "perception/shapes/raster.h"

namespace lastseen {
namespace {

constexpr int kKeypointsOfLook = 250;
constexpr int kKeypointsOfFrame = 3000;

struct Described {
  std::vector<Eigen::Vector2f> pixels;
  Descriptors descriptors;
};

cv::Mat matrix_of(const GreyImage& image) { return cv::Mat(image.pixels, false).reshape(1, image.height); }

/// The strongest SIFT keypoints in the mask, as RootSIFT. The image is reduced to at most `most_pixels` first.
Described sift_of(const cv::Mat& image, const cv::Mat& mask, int count, double most_pixels) {
  constexpr double kMinContrast = 0.015;  // Under the usual 0.04, for things of one colour.
  constexpr float kSiftBiasPx = 0.25F;    // OpenCV doubles the image and ignores the shift of pixel centres.
  constexpr int kLeastSidePx = 16;
  const double scale = std::min(1.0, std::sqrt(most_pixels / static_cast<double>(image.total())));
  if (std::min(image.rows, image.cols) * scale < kLeastSidePx) return {};
  cv::Mat small;
  cv::Mat small_mask;
  cv::resize(image, small, {}, scale, scale, cv::INTER_AREA);
  cv::resize(mask, small_mask, small.size(), 0, 0, cv::INTER_NEAREST);
  std::vector<cv::KeyPoint> keypoints;
  cv::Mat rows;
  cv::SIFT::create(0, 3, kMinContrast)->detectAndCompute(small, small_mask, keypoints, rows);
  std::multimap<float, int, std::greater<>> by_strength;
  for (int i = 0; i < std::ssize(keypoints); ++i) by_strength.emplace(keypoints[i].response, i);
  Described found{{}, Descriptors(rows.cols, std::min(count, rows.rows))};
  for (const auto& [strength, i] : by_strength) {
    if (std::ssize(found.pixels) == count) break;
    const Eigen::Map<const Eigen::ArrayXf> row(rows.ptr<float>(i), rows.cols);
    found.descriptors.col(std::ssize(found.pixels)) = (row / std::max(row.sum(), 1.0F)).sqrt();
    const Eigen::Array2f pixel(keypoints[i].pt.x, keypoints[i].pt.y);
    found.pixels.emplace_back((pixel - kSiftBiasPx + 0.5F) / static_cast<float>(scale) - 0.5F);
  }
  return found;
}

/// `depth` is the mesh's, and 0 wherever the picture does not show it.
KeypointLook look_on(const ReferencePicture& picture, const DepthImage& depth) {
  constexpr int kMarginPx = 16;
  constexpr double kMostPixels = 150'000;
  const LocalPose object_from_camera = picture.camera_from_object.inverse().cast<float>();
  KeypointLook look{object_from_camera.translation(), {}, {}};
  cv::Mat mask = cv::Mat(depth.pixels, false).reshape(1, depth.height) > 0;
  cv::erode(mask, mask, {}, {-1, -1}, 2);  // A keypoint on the outline may belong to the background.
  const cv::Rect tight = cv::boundingRect(mask);
  if (tight.empty()) return look;
  const cv::Rect part = (tight - cv::Point(kMarginPx, kMarginPx) + cv::Size(2 * kMarginPx, 2 * kMarginPx)) &
                        cv::Rect(0, 0, mask.cols, mask.rows);
  const Described found = sift_of(matrix_of(picture.image)(part), mask(part), kKeypointsOfLook, kMostPixels);
  std::vector<int> kept;
  for (int i = 0; i < std::ssize(found.pixels); ++i) {
    const Eigen::Vector2f pixel = found.pixels[i] + Eigen::Vector2f(part.x, part.y);
    const float z = depth(cvRound(pixel.x()), cvRound(pixel.y()));
    if (z == 0) continue;
    kept.push_back(i);
    look.points.push_back(object_from_camera * picture.camera.point_at(pixel.x(), pixel.y(), z));
  }
  look.descriptors = found.descriptors(Eigen::all, kept);
  return look;
}

/// Paints the mesh with the picture, in which it has the depth `known`, and looks at it from another pose.
KeypointLook look_from(const Pose& camera_from_object, const ReferencePicture& picture, const DepthImage& known,
                       const Mesh& mesh) {
  const Camera& camera = picture.camera;
  const float hidden_m = 0.03F * mesh.bounds().diagonal().norm();
  const LocalPose old_from_new = (picture.camera_from_object * camera_from_object.inverse()).cast<float>();
  DepthImage depth = rasterise(mesh, camera, camera_from_object.cast<float>()).depth;
  cv::Mat2f sources(camera.height, camera.width, cv::Vec2f(-2, -2));
  for (int v = 0; v < camera.height; ++v) {
    for (int u = 0; u < camera.width; ++u) {
      if (depth(u, v) == 0) continue;
      const Point point = old_from_new * camera.point_at(u, v, depth(u, v));
      const Eigen::Vector2f at = camera.project(point);
      const bool inside = at.minCoeff() >= 0 && at.x() <= camera.width - 1 && at.y() <= camera.height - 1;
      if (inside && std::abs(known(cvRound(at.x()), cvRound(at.y())) - point.z()) < hidden_m) {
        sources(v, u) = {at.x(), at.y()};
      } else {
        depth(u, v) = 0;
      }
    }
  }
  ReferencePicture painted{GreyImage(camera.width, camera.height), camera, camera_from_object};
  const cv::Mat original = matrix_of(picture.image);
  cv::remap(original, matrix_of(painted.image), sources, {}, cv::INTER_LINEAR, cv::BORDER_CONSTANT, cv::mean(original));
  return look_on(painted, depth);
}

DepthImage depth_in(const ReferencePicture& picture, const Mesh& mesh) {
  return rasterise(mesh, picture.camera, picture.camera_from_object.cast<float>()).depth;
}

/// Lowe's ratio of distances, of the best candidate to the best that lies elsewhere: several looks share each point.
float ratio_to_rival(const Eigen::VectorXf& similarity, int best, const std::vector<Match2d3d>& known, float same_m) {
  float rival = 0;
  for (int i = 0; i < similarity.size(); ++i) {
    if (similarity[i] > rival && (known[i].point - known[best].point).norm() > same_m) rival = similarity[i];
  }
  return std::sqrt(std::max(1 - similarity[best], 0.0F) / std::max(1 - rival, 1e-6F));
}

}  // namespace

KeypointLook look_in(const ReferencePicture& picture, const Mesh& mesh) {
  return look_on(picture, depth_in(picture, mesh));
}

std::vector<KeypointLook> tilted_looks(const ReferencePicture& picture, const Mesh& mesh) {
  constexpr double kTiltRad = 0.65;
  const DepthImage known = depth_in(picture, mesh);
  const Eigen::Translation3d centre(picture.camera_from_object * mesh.bounds().center().cast<double>());
  std::vector<KeypointLook> looks;
  for (const Vec3& axis : {Vec3(1, 0, 0), Vec3(-1, 0, 0), Vec3(0, 1, 0), Vec3(0, -1, 0)}) {
    const Pose turn = centre * Eigen::AngleAxisd(kTiltRad, axis) * centre.inverse();
    looks.push_back(look_from(turn * picture.camera_from_object, picture, known, mesh));
  }
  return looks;
}

std::vector<Match2d3d> match_keypoints(const GreyImage& image, const GreyImage& mask,
                                       const std::vector<KeypointLook>& looks, float same_m) {
  constexpr double kMostPixels = 1'000'000;
  constexpr float kMaxRatio = 0.85F;
  constexpr float kMinSimilarity = 0.88F;
  const Described found = sift_of(matrix_of(image), matrix_of(mask), kKeypointsOfFrame, kMostPixels);
  if (found.pixels.empty()) return {};
  std::vector<Match2d3d> known;
  for (const KeypointLook& look : looks) {
    for (const Point& point : look.points) known.push_back({{0, 0}, point, (look.eye - point).normalized()});
  }
  if (known.empty()) return {};
  std::multimap<float, Match2d3d> by_ratio;
  constexpr Eigen::Index kBatch = 128;  // Bounds the memory.
  for (Eigen::Index first = 0; first < found.descriptors.cols(); first += kBatch) {
    const auto batch = found.descriptors.middleCols(first, std::min(kBatch, found.descriptors.cols() - first));
    Eigen::MatrixXf similarity(known.size(), batch.cols());
    Eigen::Index row = 0;
    for (const KeypointLook& look : looks) {
      if (look.points.empty()) continue;
      similarity.middleRows(row, look.descriptors.cols()).noalias() = look.descriptors.transpose() * batch;
      row += look.descriptors.cols();
    }
    for (int i = 0; i < batch.cols(); ++i) {
      int best = 0;
      if (similarity.col(i).maxCoeff(&best) < kMinSimilarity) continue;
      const float ratio = ratio_to_rival(similarity.col(i), best, known, same_m);
      if (ratio > kMaxRatio) continue;
      by_ratio.emplace(ratio, Match2d3d{found.pixels[first + i], known[best].point, known[best].towards_eye});
    }
  }
  std::vector<Match2d3d> matches;
  std::set<std::pair<int, int>> used;  // SIFT gives a keypoint once for each of its directions.
  for (const auto& [ratio, one] : by_ratio) {
    if (used.emplace(cvRound(one.pixel.x() / 2), cvRound(one.pixel.y() / 2)).second) matches.push_back(one);
  }
  return matches;
}

}  // namespace lastseen
