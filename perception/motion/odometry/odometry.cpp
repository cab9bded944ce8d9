#include "perception/motion/odometry/odometry.h"

#include <algorithm>

#include "core/error.h"
#include "perception/motion/odometry/anchors.h"
#include "perception/motion/odometry/depth_camera.h"
#include "perception/motion/odometry/mover_trajectories.h"
#include "perception/motion/odometry/odometry_warnings.h"
#include "perception/motion/odometry/rectangle_mask.h"
#include "perception/motion/odometry/single_camera.h"

namespace lastseen::vo {

namespace {

/// The pair that a depth camera is treated as: its disparities are about as noisy as a real pair's.
constexpr double kDepthCameraBaselineM = 0.2;
/// The paper's five views at 10 Hz. A faster camera needs more of them to see slow things move.
constexpr double kWindowS = 0.4;
constexpr int kLeastWindow = 5;
constexpr int kMostWindow = 13;
/// Long, for parallax.
constexpr int kSingleCameraWindow = 20;
/// After this many frames in a row that cannot be followed, the last good one is given up.
constexpr int kMostMisses = 3;
constexpr std::size_t kLeastCorners = 30;

int window_for(const std::vector<double>& seconds) {
  if (seconds.size() < 2) return kLeastWindow;
  const double rate = static_cast<double>(seconds.size() - 1) / (seconds.back() - seconds.front());
  return static_cast<int>(std::clamp<double>(std::round(kWindowS * rate) + 1, kLeastWindow, kMostWindow));
}

Setup setup_for(const Clip& clip, const MotionOptions& options) {
  Setup setup{{clip.camera}, {}, clip.outdoor, options.bundle_adjustment, kSingleCameraWindow};
  for (const ClipFrame& frame : clip.frames) setup.seconds.push_back(frame.seconds);
  return setup;
}

bool names_any(const Clip& clip, ImageFile ClipFrame::*image) {
  return std::ranges::any_of(clip.frames, [&](const ClipFrame& frame) { return !(frame.*image).name.empty(); });
}

void require_camera_size(const GreyImage& image, const Camera& camera, int frame) {
  if (!image.empty() && (image.width != camera.width || image.height != camera.height))
    fail(Fault::kInvalid, "an image of frame {} is {}x{}, but the camera is {}x{}", frame, image.width, image.height,
         camera.width, camera.height);
}

bool has_depth(const TrackerFrame& frame) {
  std::size_t found = 0;
  for (const cv::Point& corner : frame.corners)
    if (frame.disparities.at(Vec2(corner.x, corner.y)) > 0 && ++found == kLeastCorners) return true;
  return false;
}

}  // namespace

}  // namespace lastseen::vo

namespace lastseen {

class Odometer::Pipeline {
 public:
  Pipeline(const Clip& clip, const MotionOptions& options)
      : options_(options),
        setup_(vo::setup_for(clip, options)),
        baseline_(clip.baseline),
        names_right_(vo::names_any(clip, &ClipFrame::right)),
        names_depth_(vo::names_any(clip, &ClipFrame::depth)),
        depth_camera_(setup_, options.retrack),
        single_camera_(setup_) {}

  void add(const FrameImages& images, const std::optional<Pose>& given, const std::vector<Rectangle>& rectangles) {
    const int number = static_cast<int>(given_.size());
    if (number == std::ssize(setup_.seconds)) fail(Fault::kInvalid, "the clip has only {} frames", number);
    vo::require_camera_size(images.left, setup_.rig.camera, number);
    vo::require_camera_size(images.right, setup_.rig.camera, number);
    given_.push_back(given);
    has_rectangles_ = has_rectangles_ || !rectangles.empty();
    fates_.push_back(images.left.empty() ? vo::FrameFate::kNoImage : use(number, images, rectangles));
    result_.features.emplace_back(rectangles.size());
    if (last_accepted_ != number) return;
    for (std::size_t i = 0; i < rectangles.size(); ++i)
      result_.features.back()[i] = keypoints_in(setup_.rig, tracker_.tracks(), rectangles[i]);
  }

  Odometry finish() {
    depth_camera_.end_run();
    result_.path = given_;
    single_camera_.fill(result_.path);
    for (const vo::Views& run : depth_camera_.runs()) anchor_run(setup_, run, given_, result_.path);
    result_.movers = mover_trajectories(setup_, depth_camera_.pieces(), result_.path);

    std::vector<Warning>& warnings = result_.warnings;
    if (auto warning = check_given_poses(setup_, depth_camera_.runs(), given_, has_pair_))
      warnings.push_back(std::move(*warning));
    if (single_camera_.contradicted())
      warnings.push_back({"inconsistent",
                          "its poses contradict its images; check that they map the camera's optical frame (x right, "
                          "y down, z forward) to the map, and not the reverse"});
    // The pair's own warning says why the path is empty.
    if (pair_useless_) return std::move(result_);
    for (Warning& warning : path_warnings(fates_, given_, result_.path, single()))
      warnings.push_back(std::move(warning));
    return std::move(result_);
  }

 private:
  bool single() const { return setup_.rig.baseline == 0; }

  vo::FrameFate use(int number, const FrameImages& images, const std::vector<Rectangle>& rectangles) {
    if (last_accepted_ < 0) choose_rig(images);
    vo::TrackerFrame frame(setup_.rig, number, images, has_pair_ && !pair_useless_);
    if (frame.corners.size() < vo::kLeastCorners) return vo::FrameFate::kBlank;
    if (has_pair_ && !pair_checked_ && !images.right.empty()) {
      check_pair(frame, images.right);
      if (pair_useless_) frame = vo::TrackerFrame(setup_.rig, number, images, false);
    }
    const vo::FrameMasks masks{options_.mask_rectangles ? vo::movable(rectangles) : std::vector<Rectangle>(),
                               options_.labels && has_rectangles_ ? &rectangles : nullptr};
    // A frame with a pose is a better start than an old frame is a bridge.
    const bool may_restart = last_accepted_ < 0 || given_.back() || misses_ >= vo::kMostMisses;
    ++misses_;
    if (single()) {
      if (!follow_single(frame, masks, may_restart)) return vo::FrameFate::kUsed;
    } else if (!depth_camera_.follow(frame, masks, hint(), tracker_)) {
      if (!vo::has_depth(frame)) return vo::FrameFate::kNoDepth;
      if (!may_restart) return vo::FrameFate::kUsed;
      depth_camera_.restart(frame, tracker_);
    }
    misses_ = 0;
    last_accepted_ = number;
    return vo::FrameFate::kUsed;
  }

  /// By the images that there are: a camera may state a baseline although only its left images were sent.
  void choose_rig(const FrameImages& images) {
    has_pair_ = has_pair_ || (baseline_ > 0 && (names_right_ || !images.right.empty()));
    if (has_pair_)
      setup_.rig.baseline = baseline_;
    else if (names_depth_ || !images.depth.empty())
      setup_.rig.baseline = vo::kDepthCameraBaselineM;
    if (!single()) setup_.window = vo::window_for(setup_.seconds);
  }

  void check_pair(const vo::TrackerFrame& frame, const GreyImage& right) {
    const std::optional<Vec2> shift = pair_shift(frame, right);
    if (!shift) return;
    pair_checked_ = true;
    if (const auto fault = vo::pair_fault(*shift)) {
      result_.warnings.push_back(fault->warning);
      pair_useless_ = fault->useless;
    }
  }

  /// This camera from the last accepted one, by the given poses.
  std::optional<Pose> hint() const {
    if (last_accepted_ < 0) return std::nullopt;
    const std::optional<Pose>& then = given_[last_accepted_];
    const std::optional<Pose>& now = given_.back();
    return then && now ? std::optional<Pose>(now->inverse() * *then) : std::nullopt;
  }

  bool follow_single(const vo::TrackerFrame& frame, const vo::FrameMasks& masks, bool may_restart) {
    vo::Tracks& tracks = tracker_.tracks();
    vo::Guesses guesses;
    for (const vo::Track& track : tracks) guesses.emplace_back(extrapolate(setup_, track, frame.number));
    vo::Followed followed(tracks.size());
    tracker_.follow(frame, guesses, vo::FeatureTracker::Search::kWide, followed);
    const auto found = std::ranges::count_if(followed, [](const auto& sighting) { return sighting.has_value(); });
    if (!may_restart && found < std::max<std::ptrdiff_t>(vo::kLeastWorldTracks, std::ssize(tracks) / 5)) return false;
    tracker_.accept(frame, followed);
    tracker_.replenish(frame);
    single_camera_.add(frame.number, given_.back(), masks.not_world, tracks);
    return true;
  }

  MotionOptions options_;
  vo::Setup setup_;
  double baseline_;
  bool names_right_;
  bool names_depth_;
  bool has_pair_ = false;
  bool has_rectangles_ = false;
  bool pair_checked_ = false;
  bool pair_useless_ = false;
  int last_accepted_ = -1;
  int misses_ = 0;
  vo::FeatureTracker tracker_;
  vo::DepthCamera depth_camera_;
  vo::SingleCamera single_camera_;
  CameraPath given_;
  std::vector<vo::FrameFate> fates_;
  Odometry result_;
};

Odometer::Odometer(const Clip& clip, const MotionOptions& options)
    : pipeline_(std::make_unique<Pipeline>(clip, options)) {}

Odometer::~Odometer() = default;

void Odometer::add(const FrameImages& images, const std::optional<Pose>& given,
                   const std::vector<Rectangle>& rectangles) {
  pipeline_->add(images, given, rectangles);
}

Odometry Odometer::finish() { return pipeline_->finish(); }

}  // namespace lastseen
