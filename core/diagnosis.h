#pragma once

#include <optional>

#include "core/convention.h"
#include "core/image_convention.h"

namespace lastseen {

/// One of the usual mistakes in a sweep, and what undoes it.
struct Mistake {
  enum Kind {
    kInverted,
    kWFirst,
    kWLast,
    kOpenGlAxes,
    kBodyAxes,
    kViewMatrices,
    kMillimetres,
    kCentimetres,
    kUpAxis,
    kPhoneAxes,
    kDepthUnits,
    kMirrored,
    kRange,
    kFocalLength,
  };

  Kind kind = kInverted;
  PoseConvention convention;
  Vec3 up = Vec3::UnitZ();
  double declared_units = 1;  ///< Of depth, for each metre.
  double true_units = 1;
  ImageConvention images;
  Camera camera;           ///< As declared, for `kFocalLength`.
  double focal_ratio = 1;  ///< The true focal length over the declared one.
};

/// A turn about z and a level shift, on the map.
struct MapShift {
  Pose new_from_old = Pose::Identity();
  Vec3 claimed = Vec3::Zero();  ///< Where the sweep says that it began.
};

/// What the checks of a sweep found. Their callers put it into words.
struct Diagnosis {
  enum Symptom {
    kNone,
    kNoOverlap,  ///< The only one for which it is not held.
    kBlank,
    kOutOfRange,
    kInconsistent,
    kUnlikeLocation,
    kOutsideOutline,
    kNotUpright,
    kFitsPoorly,
  };

  Symptom symptom = kNone;
  double share_contradicted = 0;
  std::optional<Mistake> mistake;  ///< It would fit if this were mended,
  std::optional<MapShift> shift;   ///< or if the map had moved so.

  bool holds() const { return symptom > kNoOverlap; }
  /// It makes sense by itself, and no usual mistake would reconcile it with its location.
  bool is_unlike_location() const {
    return !mistake && (shift || symptom == kUnlikeLocation || symptom == kOutsideOutline);
  }
};

}  // namespace lastseen
