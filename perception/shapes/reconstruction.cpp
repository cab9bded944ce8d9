#include "perception/shapes/reconstruction.h"

#include "perception/shapes/completion.h"
#include "perception/shapes/fusion.h"
#include "perception/shapes/registration.h"

namespace lastseen {
namespace shaping {
namespace {

constexpr std::size_t kMostViewsOfStay = 8;
constexpr std::size_t kMostFusedViews = 24;

Scans scans_of(const std::vector<ShapeView>& views) {
  Scans scans;
  for (const ShapeView& view : views)
    if (auto scan = scan_of(view)) scans.push_back(std::move(*scan));
  return settled(thinned(scans, kMostViewsOfStay));
}

/// The scans of all stays that fit, in the frame of the newest that shows anything.
Scans joined_stays(const std::vector<std::vector<ShapeView>>& stays,
                   std::vector<std::optional<LocalPose>>& stay_from_frame) {
  Scans known;
  for (int i = 0; i < std::ssize(stays) && i < kMostStaysInShape; ++i) {
    const Scans scans = scans_of(stays[i]);
    if (scans.empty()) continue;
    const std::optional<LocalPose> pose = known.empty() ? LocalPose::Identity() : known_from_stay(known, scans);
    if (!pose) continue;
    stay_from_frame[i] = pose->inverse();
    for (Scan& scan : moved_scans(scans, *pose)) known.push_back(std::move(scan));
  }
  return thinned(known, kMostFusedViews);
}

}  // namespace
}  // namespace shaping

Reconstruction reconstruct(const std::vector<std::vector<ShapeView>>& stays, const ShapePrior* prior) {
  using namespace shaping;
  const std::vector<std::optional<LocalPose>> no_poses(stays.size());
  Reconstruction result{.stay_from_object = no_poses};
  const Scans scans = joined_stays(stays, result.stay_from_object);
  if (scans.empty()) return result;

  const std::optional<Guess> guess = prior != nullptr ? guess_shape(scans, *prior) : std::nullopt;
  LocalPose frame_from_object = upright_pose(0, {0, 0, base_height(scans)});
  if (guess) {
    frame_from_object = guess->frame_from_object();
    result.completed = true;
    result.code = guess->code;
  }
  const Scans own = moved_scans(scans, frame_from_object.inverse());
  result.shape =
      guess ? fuse(own, with_thin_parts(decode(*prior, guess->code)), guess->size) : fuse(own, {}, Point::Ones());
  if (result.shape.mesh.triangles.empty()) return {.stay_from_object = no_poses};

  const Point middle = result.shape.mesh.bounds().center().cwiseProduct(Point(1, 1, 0));
  for (Point& vertex : result.shape.mesh.vertices) vertex -= middle;
  for (std::optional<LocalPose>& pose : result.stay_from_object)
    if (pose) pose = *pose * frame_from_object * upright_pose(0, middle);
  return result;
}

}  // namespace lastseen
