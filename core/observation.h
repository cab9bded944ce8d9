#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/embedding.h"
#include "core/polygon.h"
#include "core/time.h"

namespace lastseen {

using LocationId = std::int64_t;
/// A stay is one object at rest in one place. A supplied detection is a stay of one sighting.
using StayId = std::int64_t;
/// An object takes the id of the stay that it was first seen in.
using ObjectId = std::int64_t;

/// How a detection was found. The values are stored.
enum class Source {
  kSupplied = 0,    ///< By the robot's own detector.
  kForward = 1,     ///< It stands where an earlier sweep saw empty space.
  kBackward = 2,    ///< A later sweep sees empty space where it stood.
  kPropagated = 3,  ///< It is known from another sweep, and this one shows it in the same place.
  kPointed = 4,     ///< A person pointed at it.
  kFilmed = 5,      ///< A clip last shows it at rest.
  kMoving = 6,      ///< A clip last shows it moving, so it may not have stayed.
  kRecognized = 7,  ///< A detector model found it, though it had not moved.
};

/// Whether it is a sighting of its own, and no part of a stay that change detection follows.
inline bool is_single(Source source) {
  return source == Source::kSupplied || source == Source::kFilmed || source == Source::kMoving;
}

std::string_view to_string(Source source);

/// What something looks like. Vectors are compared only within one space.
struct Feature {
  std::string space;  ///< Empty when there is no feature.
  Eigen::VectorXf values;
  float noise = 0;  ///< The standard deviation of one component between sightings; 0 to have it learned.
};

/// The spaces of what a camera finds, without colour and with it. The second begins with the components of the first,
/// and so does each space whose name begins with the second's.
constexpr const char* kShape = "shape/1";
constexpr const char* kColorAndShape = "color-and-shape/1";
constexpr int kShapeComponents = 3;

/// The rectangle that a thing covers on the floor. Its length lies along `yaw`, which turns about z from the x axis.
struct Footprint {
  double length = 0;
  double width = 0;
  double yaw = 0;
};

struct Detection {
  StayId stay = 0;
  Source source = Source::kSupplied;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  Vec3 travel = Vec3::Zero();  ///< How far a clip saw it come.
  std::string label;           ///< From the robot's own detector.
  Labels labels;               ///< From its pictures.
  Feature feature;
  std::optional<Pose> viewpoint;
  std::optional<Time> since;  ///< The first sighting of a stay that was found only when it ended.
  std::string name;           ///< A person's word for which object this is.
  bool apart = false;         ///< A person's word that it is none of the objects known so far.
  /// The chance that it is a real change or a real thing. Only change detection has a figure for that.
  std::optional<double> confidence;
  /// A barcode, RFID or fiducial that was read on it. Users call it a tag, which here is the key of a name.
  std::string marker;
  std::optional<Footprint> footprint;  ///< If its detector says how it is turned.
};

/// What kind of thing a detection is, by whichever source it has.
Guess category_of(const Detection& detection);

/// Moves a detection into another frame.
void move_by(const Pose& pose, Detection& detection);

/// What a visit could see.
struct Coverage {
  Polygon seen;          ///< Empty means the whole location.
  bool partial = false;  ///< Absence means nothing.
  /// Change detection follows stays: each open one is detected, is among `ended`, or was hidden.
  bool follows_stays = false;
  std::vector<StayId> ended;
};

/// The tracker's one kind of input: one look at one location.
struct Observation {
  std::string sweep;  ///< Seeds the random draws.
  Time time;
  LocationId location = 0;
  LocationId observer = 0;  ///< The location that was swept, which is another for a look through a doorway.
  Polygon outline;          ///< The location's given outline, if it has one.
  Coverage coverage;
  std::vector<Detection> detections;
};

}  // namespace lastseen
