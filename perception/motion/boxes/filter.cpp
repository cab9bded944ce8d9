#include "perception/motion/boxes/filter.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/matching.h"
#include "perception/motion/boxes/visibility.h"

namespace lastseen {
namespace {

/// The interacting multiple model filter of Blom and Bar-Shalom, for a thing that rests or else moves.
class TwoModels {
 public:
  TwoModels(const Kinematics& first, const Pace& pace, const BoxOptions& options)
      : dynamics_{{{true, pace.drift}, {false, pace.acceleration}}},
        states_{first, first},
        resting_(options.models == "both" ? 0.5 : static_cast<double>(options.models == "static")),
        switches_per_second_(options.models == "both" ? 0.1 : 0) {}

  void advance(double seconds) {
    const double switched = (1 - std::exp(-2 * switches_per_second_ * seconds)) / 2;
    const double resting = resting_ * (1 - switched) + (1 - resting_) * switched;
    const double rested_if_rests = resting > 0 ? resting_ * (1 - switched) / resting : 1;
    const double rested_if_moves = resting < 1 ? resting_ * switched / (1 - resting) : 0;
    states_ = {dynamics_[0].advance(mixed(rested_if_rests), seconds),
               dynamics_[1].advance(mixed(rested_if_moves), seconds)};
    resting_ = resting;
  }

  double log_density(const Vec3& measured, const Eigen::Matrix3d& noise) const {
    return std::log(densities(measured, noise).sum());
  }

  void update(const Vec3& measured, const Eigen::Matrix3d& noise) {
    const Vec2 each = densities(measured, noise);
    if (each.sum() > 0) resting_ = each[0] / each.sum();
    for (Kinematics& state : states_) state.update(measured, noise);
  }

  bool rests() const { return resting_ > 0.5; }
  Kinematics::Vector mean() const { return resting_ * states_[0].mean + (1 - resting_) * states_[1].mean; }

 private:
  Kinematics mixed(double resting) const {
    const Kinematics::Vector gap = states_[0].mean - states_[1].mean;
    return {states_[1].mean + resting * gap, resting * states_[0].covariance + (1 - resting) * states_[1].covariance +
                                                 resting * (1 - resting) * gap * gap.transpose()};
  }

  Vec2 densities(const Vec3& measured, const Eigen::Matrix3d& noise) const {
    const auto of = [&](const Kinematics& state) {
      return std::exp(log_box_density(measured - state.position(), state.position_covariance() + noise));
    };
    return {resting_ * of(states_[0]), (1 - resting_) * of(states_[1])};
  }

  std::array<Dynamics, 2> dynamics_;
  std::array<Kinematics, 2> states_;
  double resting_;
  double switches_per_second_;
};

struct LiveTrack {
  FilteredTrack track;
  TwoModels models;
  FoundBox look;  ///< Its recent size, label and yaw.
  int missed_in_view = 0;
  double seconds_missed_in_view = 0;

  Cuboid box() const { return {models.mean().head<3>(), look.box.size, look.box.yaw}; }
};

class BoxFilter {
 public:
  BoxFilter(const BoxScene& scene, const BoxOptions& options) : scene_(scene), options_(options) {}

  std::vector<FilteredTrack> run() {
    for (frame_ = 0; frame_ < scene_.frame_count(); ++frame_) {
      step_ = frame_ > 0 ? scene_.seconds(frame_) - scene_.seconds(frame_ - 1) : 0;
      for (LiveTrack& live : live_) {
        // What rests out of sight is expected where it was, however long that lasts.
        const double unseen = scene_.seconds(frame_) - step_ - scene_.seconds(live.track.boxes.back().frame);
        if (!live.models.rests() || unseen < 1) live.models.advance(step_);
      }
      take_boxes();
      std::erase_if(live_, [&](LiveTrack& live) {
        const bool ends = has_ended(live);
        if (ends) ended_.push_back(std::move(live.track));
        return ends;
      });
    }
    for (LiveTrack& live : live_) ended_.push_back(std::move(live.track));
    return std::move(ended_);
  }

 private:
  bool is_confirmed(const LiveTrack& live) const { return std::ssize(live.track.boxes) >= options_.confirm_after; }

  double gain(const LiveTrack& live, const BoxIndex& index) const {
    constexpr double kLeastIou = -0.5;
    constexpr double kTentative = -1.5;
    const FoundBox& found = scene_.at(index);
    const Cuboid box = live.box();
    const double reach = box.size.norm() + 2 * scene_.pace.top_speed;
    if ((box.position - found.box.position).squaredNorm() > reach * reach) return 0;
    if (options_.association == "giou")
      return live.look.label == found.label ? generalised_iou(box, found.box) - kLeastIou : 0;
    const double odds =
        scene_.log_odds(index, live.models.log_density(found.box.position, scene_.noise(frame_, box.position))) +
        log_likeness(live.look, found) + (is_confirmed(live) ? 0 : kTentative);
    return odds > -1 ? odds + generalised_iou(box, found.box) : 0;
  }

  void take_boxes() {
    const auto count = static_cast<int>(scene_.clip.frames[frame_].boxes.size());
    Eigen::MatrixXd gains(count, live_.size());
    for (int index = 0; index < count; ++index) {
      for (int i = 0; i < gains.cols(); ++i) gains(index, i) = gain(live_[i], {frame_, index});
    }
    const std::vector<int> owners = best_matching(gains);
    for (int index = 0; index < count; ++index) {
      const BoxIndex box{frame_, index};
      if (owners[index] < 0) {
        live_.push_back({{}, TwoModels(scene_.first_state(box), scene_.pace, options_), scene_.at(box)});
      } else {
        LiveTrack& live = live_[owners[index]];
        live.models.update(scene_.at(box).box.position, scene_.noise(frame_, live.box().position));
      }
      extend(owners[index] < 0 ? live_.back() : live_[owners[index]], box);
    }
  }

  void extend(LiveTrack& live, const BoxIndex& box) const {
    live.track.boxes.push_back(box);
    const Vec3 size = live.look.box.size;
    live.look = scene_.at(box);
    live.look.box.size = size + (live.look.box.size - size) / std::min<double>(std::ssize(live.track.boxes), 10);
    live.missed_in_view = 0;
    live.seconds_missed_in_view = 0;
    if (options_.hindsight || !is_confirmed(live)) return;
    std::vector<ObjectState>& states = live.track.states;
    while (!states.empty() && states.back().frame + 1 < frame_) {  // It coasted through the frames that missed it.
      ObjectState state = states.back();
      state.box.position += state.velocity * (scene_.seconds(state.frame + 1) - scene_.seconds(state.frame));
      ++state.frame;
      states.push_back(state);
    }
    const Vec3 velocity = live.models.mean().tail<3>();
    const bool moving = !live.models.rests() && velocity.norm() > scene_.pace.least_speed;
    states.push_back({frame_, live.box(), moving ? velocity : Vec3::Zero(), moving});
  }

  /// A mover ends soon after its last box. A thing at rest ends only once it should have been seen.
  bool has_ended(LiveTrack& live) const {
    constexpr int kTentativeMisses = 3;
    constexpr double kPatienceS = 1.5;
    constexpr int kPatienceFrames = 8;
    const int last = live.track.boxes.back().frame;
    if (last == frame_) return false;
    if (!is_confirmed(live)) return frame_ - last >= kTentativeMisses;
    if (!live.models.rests())
      return frame_ - last >= kTentativeMisses && scene_.seconds(frame_) - scene_.seconds(last) > kPatienceS;
    if (should_be_visible(scene_, frame_, live.box(), live.track.boxes)) {
      ++live.missed_in_view;
      live.seconds_missed_in_view += step_;
    }
    live.track.vanished = live.missed_in_view >= kPatienceFrames && live.seconds_missed_in_view > kPatienceS;
    return live.track.vanished;
  }

  const BoxScene& scene_;
  const BoxOptions& options_;
  int frame_ = 0;
  double step_ = 0;
  std::vector<LiveTrack> live_;
  std::vector<FilteredTrack> ended_;
};

}  // namespace

std::vector<FilteredTrack> filter_boxes(const BoxScene& scene, const BoxOptions& options) {
  return BoxFilter(scene, options).run();
}

}  // namespace lastseen
