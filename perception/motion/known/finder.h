#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/known_object.h"

namespace lastseen {

/// Recognises a known object in a frame, with no hint of where it is. Keypoints that were put on its mesh are matched
/// with the frame's, and RANSAC gives the pose. An object without reference pictures is also sought in depth by its
/// shape, if it stands free on a plane.
class Finder {
 public:
  explicit Finder(const KnownObject& object);
  Finder(Finder&&) noexcept;
  Finder& operator=(Finder&&) noexcept;
  ~Finder();

  /// Notes how the object looks in a frame in which its pose is sure and nothing hides it. It keeps a few views that
  /// differ, and returns at once for one like those.
  void learn(const GreyImage& image, const Camera& camera, const Pose& camera_from_object);

  /// Gives camera_from_object of an instance other than those at `taken`. `depth` may be empty.
  std::optional<Pose> find(const GreyImage& image, const DepthImage& depth, const Camera& camera,
                           const std::vector<Pose>& taken = {}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lastseen
