#pragma once

#include "tracker/models/motion_model.h"

namespace lastseen {

/// One observation, and what every track needs in order to be weighed against it.
struct UpdateContext {
  const Observation& observation;
  const TrackerOptions& options;
  const Belief& belief;
  const Rooms& rooms;  ///< As they were before it.
  const Room& room;    ///< With its extent.
  const Rates& rates;
  int room_index = 0;
  double detection_rate = 1;
  double covered = 1;                       ///< The share of the room that it saw.
  std::vector<FeatureLikelihood> features;  ///< One for each detection.
  TimeZone zone{options.time_zone};

  int room_count() const { return std::max(room_index + 1, static_cast<int>(rooms.size())); }
};

/// The chance that a detection is no phantom of the sensor. A person's word is proof, and so is a marker.
float confidence_in(const Detection& detection);

/// One track carried forward to an observation: the likelihood of each thing that may have become of it, and the track
/// that results. Likelihoods are relative to what the track's particles already account for.
class TrackUpdate {
 public:
  TrackUpdate(const Track& track, const UpdateContext& context);

  double if_missed() const;
  Track missed() const;

  /// A density per square metre, times the feature's likelihood ratio.
  double if_detected(int detection) const;
  Track detected(int detection) const;

  /// Whether the detection is near its spot or one of its places; anything else takes a search of the gallery.
  bool near(const Detection& detection) const;
  bool continues(const Detection& detection) const {
    return !track_.absent() && !detection.apart && track_.is_in(detection.stay);
  }

  /// The track's confidence if it took the detection. Phantoms recur, so two doubtful stays prove no more than one.
  float confidence_if_detected(int detection) const {
    return std::max(track_.confidence, confidence_in(context_.observation.detections[detection]));
  }

  /// The chance that it has jumped, given that it took the detection.
  double jumped_if_detected(int detection) const;
  /// Whether it is real and its spot is as good as known to be empty, if the observation missed it.
  bool lost_if_missed() const { return track_.existence == 1 && put_if_missed() < 0.1; }

  /// The chance, before the observation, that it is real and has jumped.
  double displaced() const;
  /// The chance that this track is real, given that the observation missed it.
  double existence_if_missed() const;
  /// The chance that it has not jumped, given that it is real and was missed; and that it has not left the site.
  double put_if_missed() const { return motion_->put().sum() * spot_miss_ / escaped_; }
  double present_if_missed() const { return 1 - motion_->gone() / escaped_; }

  /// Adds to the counts of the site what follows if the track, with this weight, took the detection.
  void teach(int detection, double weight, Rates& rates) const;

 private:
  /// The ways for this track to have caused a detection, as likelihoods.
  struct Causes {
    double rested = 0;
    double shifted = 0;
    std::array<double, kMaxPlaces> at_place{};
    double roaming = 0;
    PerChain by_chain = PerChain::Zero();

    double total() const { return by_chain.sum(); }
  };

  Causes causes(int detection) const;
  Shifts shifts_in(const Causes& why, const Detection& detection) const;
  Vec3 expected_after_shift() const;
  double sees(const Vec3& position) const;

  const Track& track_;
  const UpdateContext& context_;
  std::optional<MotionPrediction> motion_;
  PerChain roaming_here_ = PerChain::Zero();
  double existence_ = 0;
  bool was_here_ = false;
  bool stay_ends_ = false;
  bool loses_stay_ = false;  ///< A person says that its stay is another object.
  double extra_hours_ = 0;
  Shifts shifts_;
  double rests_ = 0;      ///< The chance of not having shifted, given no jump.
  double spot_miss_ = 1;  ///< The chance that the observation misses it, given no jump.
  double escaped_ = 1;    ///< The likelihood of every look missing it, this one included, if it is real.
  double unseen_ = 1;     ///< The same, but never above what it was before.
};

/// Makes a sighting the track's latest, and forgets the looks that failed before it.
void restart(Track& track, Time time, StayId stay);

/// The track of an object that is first seen in this detection.
Track first_track(const UpdateContext& context, int detection, double existence, const Origin& origin);

/// Moves `track` part of the way to another history that ends in the same detection.
void blend(Track& track, const Track& other, double share);

}  // namespace lastseen
