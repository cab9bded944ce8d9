#include "engine/shapes/viewing.h"

#include <spdlog/spdlog.h>

#include <map>

#include "core/error.h"
#include "engine/common/pack_reader.h"
#include "formats/images/images.h"
#include "perception/shapes/cropping.h"
#include "storage/derived/detections.h"
#include "storage/derived/memories.h"
#include "storage/derived/specimens.h"

namespace lastseen {
namespace {

/// One frame in which one stay is to be cropped.
struct PlannedView {
  StayId stay = 0;
  std::shared_ptr<const ShapeCropper> cropper;
  LocalPose stay_from_camera;
};

void plan_views(Database& database, StayId stay, const std::vector<KeyFrame>& keys, const Vec3& keys_origin,
                std::map<std::size_t, std::vector<PlannedView>>& by_key) {
  const auto specimen = find_specimen(database, stay);
  const auto finding = finding_of(database, stay);
  if (!specimen || specimen->points.empty() || !finding || is_person(category_of(finding->detection))) return;
  const auto cropper = std::make_shared<const ShapeCropper>(specimen->points);
  const Eigen::Translation3f stay_from_local((keys_origin - finding->detection.position).cast<float>());
  std::map<int, std::pair<float, std::size_t>> best;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const LocalPose pose = stay_from_local * keys[i].local_from_camera;
    auto& side = best[ShapeCropper::side_of(pose)];
    side = std::max(side, {cropper->promise(keys[i].frame.camera, pose), i});
  }
  for (const auto& [side, choice] : best) {
    if (choice.first > 0)
      by_key[choice.second].push_back({stay, cropper, stay_from_local * keys[choice.second].local_from_camera});
  }
}

}  // namespace

std::vector<TakenView> take_views(Store& store, SweepNumber number, const std::vector<StayId>& stays) {
  std::vector<TakenView> taken;
  try {
    std::optional<Store::Snapshot> snapshot(store);
    const auto sweep = find_sweep(**snapshot, number);
    if (!sweep || !sweep->ordinal || sweep->images == Images::kPruned) return {};
    const std::vector<KeyFrame> keys = aligned_frames(**snapshot, sweep->location, *sweep->ordinal);
    const Vec3 origin = latest_memory(**snapshot, sweep->location).origin;
    std::map<std::size_t, std::vector<PlannedView>> by_key;
    for (const StayId stay : stays) plan_views(**snapshot, stay, keys, origin, by_key);
    snapshot.reset();
    PackReader pack(store, *sweep);
    for (const auto& [key, planned] : by_key) {
      const DepthImage depth = pack.reader().depth(number, keys[key].frame);
      for (const PlannedView& each : planned) {
        if (auto crop = each.cropper->crop(depth, keys[key].frame.camera, each.stay_from_camera))
          taken.push_back(
              {each.stay, ShapeCropper::side_of(each.stay_from_camera), crop->pixels, std::move(crop->view)});
      }
    }
  } catch (const Error& error) {
    if (is_machine_fault(error)) throw;
    spdlog::warn("a sweep gives no views for shapes: {}", error.what());
  }
  return taken;
}

}  // namespace lastseen
