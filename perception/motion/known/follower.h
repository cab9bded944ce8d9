#pragma once

#include <functional>

#include "core/clip.h"
#include "core/known_object.h"
#include "perception/motion/known/edge_tracker.h"
#include "perception/motion/known/finder.h"
#include "perception/motion/known/landmark_map.h"
#include "perception/motion/options.h"

namespace lastseen::known {

/// The paper's algorithm 1: a tracker for each object, the map that gates them, and its feedback to those that fail.
class Follower {
 public:
  /// Nothing for a frame without an image.
  using Load = std::function<std::optional<EdgeImage>(int frame)>;

  /// One model for each object. It refers to all of these. `load` serves to look back from an object found late.
  Follower(const std::vector<KnownObject>& objects, const std::vector<EdgeModel>& models, const KnownOptions& options,
           Load load);

  LandmarkMap& map() { return map_; }
  /// Around the objects that are being moved, in the last image.
  std::vector<Rectangle> moving_rectangles() const;

  /// Call it between the map's `begin_frame` and `end_frame`.
  void see(EdgeImage image);

 private:
  struct Target {
    EdgeTracker tracker;
    Finder finder;
    std::optional<Hypothesis> held;
    std::optional<Pose> last_seen;  ///< camera_from_body.
    double next_search_s = 0;
    double next_lesson_s = 0;
  };

  std::optional<Hypothesis> follow(int object, const EdgeImage& image, const Pose& previous_from_camera);
  std::optional<Hypothesis> from_map(int object, const EdgeImage& image);
  std::optional<Hypothesis> from_search(int object, const EdgeImage& image);
  std::optional<Hypothesis> from_other_up(int object, const EdgeImage& image);
  std::optional<Hypothesis> acquire(int object, const EdgeImage& image, const UncertainPose& guess,
                                    bool recognised = false);
  /// camera_from_body of the others of the same model that are held.
  std::vector<Pose> twins_of(int object) const;
  void look_back(int object, const Hypothesis& found, const EdgeImage& image);
  void teach(int object, const EdgeImage& image);

  const std::vector<KnownObject>* objects_;
  const std::vector<EdgeModel>* models_;
  KnownOptions options_;
  Load load_;
  LandmarkMap map_;
  std::vector<Target> targets_;
  std::optional<EdgeImage> before_;
  int looked_back_to_ = -1;
};

}  // namespace lastseen::known
