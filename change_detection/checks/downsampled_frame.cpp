#include "change_detection/checks/downsampled_frame.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

constexpr int kDownsampledColumns = 80;

/// `depth_at` takes the index of a pixel.
DownsampledFrame sampled(const Camera& camera, const Pose& pose, const auto& depth_at) {
  const int factor = std::max(1, std::max(camera.width, camera.height) / kDownsampledColumns);
  DownsampledFrame frame{camera.reduced(factor), nullptr, pose};
  DepthImage depth(frame.camera.width, frame.camera.height);
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u)
      depth(u, v) = depth_at((v * factor + factor / 2) * camera.width + u * factor + factor / 2);
  }
  frame.depth = std::make_shared<const DepthImage>(std::move(depth));
  return frame;
}

enum WitnessVote { kNoVote, kExact, kNear, kSeenThrough };

/// `point` is in the witness's frame, and may be off by `slack` in any direction.
WitnessVote vote_of(const DownsampledFrame& witness, const Point& point, float slack) {
  const DepthImage& depth = *witness.depth;
  if (point.z() < 0.2F) return kNoVote;
  const Eigen::Vector2f pixel = witness.camera.project(point).array() + 0.5F;
  const auto inside = [&](const Eigen::Vector2f& at) {
    return at.minCoeff() >= 0 && at.x() < static_cast<float>(depth.width) && at.y() < static_cast<float>(depth.height);
  };
  if (!inside(pixel)) return kNoVote;
  const float ahead = witness.scale * depth(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
  if (std::abs(ahead - point.z()) < 0.028F * point.z()) return kExact;  // Relative, so that no depth scale is favoured.
  const float step = slack * witness.camera.fx / point.z() / 2;
  int readings = 0;
  int beyond = 0;
  for (int row = -2; row <= 2; ++row) {
    for (int column = -2; column <= 2; ++column) {
      const Eigen::Vector2f at = pixel + step * Eigen::Vector2i(column, row).cast<float>();
      const float reading = inside(at) ? witness.scale * depth(static_cast<int>(at.x()), static_cast<int>(at.y())) : 0;
      if (reading <= 0) continue;
      if (std::abs(reading - point.z()) < slack) return kNear;
      readings += 1;
      beyond += reading > point.z() ? 1 : 0;
    }
  }
  return readings >= 10 && beyond == readings ? kSeenThrough : kNoVote;
}

}  // namespace

DownsampledFrame DownsampledFrame::of(const Camera& camera, const DepthImage& depth, const Pose& pose) {
  return sampled(camera, pose, [&](int pixel) { return depth[pixel]; });
}

DownsampledFrame DownsampledFrame::of(const View& view, const Pose& pose) {
  return sampled(view.camera(), pose, [&](int pixel) { return view.depth(pixel); });
}

std::vector<Point> DownsampledFrame::points(int stride) const {
  std::vector<Point> points;
  for (int v = stride / 2; v < depth->height; v += stride) {
    for (int u = stride / 2; u < depth->width; u += stride) {
      if ((*depth)(u, v) > 0) points.push_back(camera.point_at(u, v, scale * (*depth)(u, v)));
    }
  }
  return points;
}

Agreement agreement_of(const DownsampledFrames& subjects, const DownsampledFrames& witnesses) {
  Agreement agreement;
  for (const DownsampledFrame& subject : subjects) {
    const std::vector<Point> points = subject.points();
    std::vector<std::array<float, 4>> votes(points.size());
    for (const DownsampledFrame& witness : witnesses) {
      if (&witness == &subject) continue;
      const LocalPose witness_from_subject = (witness.pose.inverse() * subject.pose).cast<float>();
      for (std::size_t i = 0; i < points.size(); ++i) {
        const Point point = witness_from_subject * points[i];
        votes[i][vote_of(witness, point, 0.1F + 0.05F * std::min(points[i].z(), point.z()))] += 1;
      }
    }
    for (const auto& vote : votes) {
      const float all = std::max(1.0F, vote[kExact] + vote[kNear] + vote[kSeenThrough]);
      agreement.points += 1;
      agreement.agreed += (vote[kExact] + vote[kNear]) / all;
      agreement.exact += vote[kExact] / all;
      agreement.contradicted += vote[kSeenThrough] / all;
    }
  }
  return agreement;
}

}  // namespace lastseen
