#include "formats/text/diagnosis_text.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace lastseen {
namespace {

std::string name_of_direction(const Vec3& up) {
  int axis = 0;
  if (up.cwiseAbs().maxCoeff(&axis) > 0.995) return fmt::format("{}{}", up[axis] < 0 ? "-" : "", "xyz"[axis]);
  return fmt::format("{:.2f},{:.2f},{:.2f}", up.x(), up.y(), up.z());
}

/// Its detail follows "it would fit if".
Warning cure_for(const Mistake& mistake) {
  switch (mistake.kind) {
    case Mistake::kInverted:
      return {"inverted_poses", "its poses are inverted, and take the map to the camera (--invert-poses)"};
    case Mistake::kWFirst:
      return {"quaternion_order", "the quaternion fields x, y, z, w hold w, x, y, z (--quaternion wxyz)"};
    case Mistake::kWLast:
      return {"quaternion_order", "the quaternion fields w, x, y, z hold x, y, z, w (--quaternion xyzw)"};
    case Mistake::kOpenGlAxes:
      return {"camera_axes", "its poses have OpenGL's camera axes, y up and z backwards (--camera-axes opengl)"};
    case Mistake::kBodyAxes:
      return {"camera_axes", "its poses have a robot body's axes, x forward and z up (--camera-axes body)"};
    case Mistake::kViewMatrices:
      return {
          "inverted_poses",
          "its poses are OpenGL view matrices, inverted and with z backwards (--invert-poses --camera-axes opengl)"};
    case Mistake::kMillimetres:
      return {"pose_units", "its positions are in millimetres (--pose-units 1000)"};
    case Mistake::kCentimetres:
      return {"pose_units", "its positions are in centimetres (--pose-units 100)"};
    case Mistake::kUpAxis:
      return {"not_upright", fmt::format("its map has {0} up in place of z (--up {0})", name_of_direction(mistake.up))};
    case Mistake::kPhoneAxes:
      return {"camera_axes",
              "its poses have a phone's axes: z backwards, and y up on the map too (--camera-axes opengl --up y)"};
    case Mistake::kMirrored:
      return {"mirrored", "its images are mirrored, left to right (--mirrored)"};
    case Mistake::kRange:
      return {"depth_is_range",
              "its depth is the range along each ray, and not the distance along z (--depth-is-range)"};
    case Mistake::kFocalLength:
      return {"intrinsics",
              fmt::format("its intrinsics are another camera's, and fx is about {0:.0f} and not {1:.0f} (--camera "
                          "{0:.0f},{2:.0f},{3:g},{4:g}, or better its own calibration)",
                          mistake.focal_ratio * mistake.camera.fx, mistake.camera.fx,
                          mistake.focal_ratio * mistake.camera.fy, mistake.camera.cx, mistake.camera.cy)};
    case Mistake::kDepthUnits:
      break;
  }
  return {"depth_scale", fmt::format("depth_units_per_meter were {0} and not {1} (--depth-units {0})",
                                     mistake.true_units, mistake.declared_units)};
}

Warning symptom_in_words(const Diagnosis& diagnosis, double max_range_m) {
  const double percent = 100 * diagnosis.share_contradicted;
  switch (diagnosis.symptom) {
    case Diagnosis::kNoOverlap:
      return {"no_overlap",
              "it shows nothing that earlier sweeps of its location did, so no change can be found in it yet; if it "
              "should have, check its poses"};
    case Diagnosis::kBlank:
      return {"no_depth", "the depth images hold next to no readings; check the sensor and how they are saved"};
    case Diagnosis::kOutOfRange:
      return {"no_depth",
              fmt::format("next to none of its depth is between 0.15 m and {} m (changes.max_range_m)", max_range_m)};
    case Diagnosis::kInconsistent:
      return {
          "inconsistent",
          fmt::format("its poses and depth disagree: its frames see through {:.0f}% of what the others show", percent)};
    case Diagnosis::kUnlikeLocation:
      return {"unlike_location",
              fmt::format("it contradicts {:.0f}% of the surfaces that it shares with earlier sweeps", percent)};
    case Diagnosis::kOutsideOutline:
      return {"unlike_location", "all that it shows is outside the location's outline"};
    case Diagnosis::kNotUpright:
      return {"not_upright", "its cameras and what seems to be the floor are not level"};
    case Diagnosis::kNone:
    case Diagnosis::kFitsPoorly:
      break;
  }
  return {"unlike_location", "its poses and depth fit poorly"};
}

std::string advice_on(const MapShift& move, std::string_view map_and_time) {
  const Vec3 actual = move.new_from_old.inverse() * move.claimed;
  const double degrees =
      std::round(std::atan2(move.new_from_old(1, 0), move.new_from_old(0, 0)) * 1800 / std::numbers::pi) / 10 + 0.0;
  // From the rounded turn, since the map's origin may be far away.
  const Vec3 shift = move.claimed - Eigen::AngleAxisd(degrees * std::numbers::pi / 180, Vec3::UnitZ()) * actual;
  return fmt::format(
      "its poses are {:.1f} m and {:.0f} degrees from where it fits earlier sweeps. Either the robot was lost "
      "(discard it), or the map has shifted (`lastseen maps move {} --turn={:.1f} --shift={:.2f},{:.2f},0`, with "
      "--location if only this part has)",
      (move.claimed - actual).norm(), std::abs(degrees), map_and_time, degrees, shift.x(), shift.y());
}

}  // namespace

std::optional<Warning> warning_of(const Diagnosis& diagnosis, double max_range_m, std::string_view map_and_time) {
  if (diagnosis.symptom == Diagnosis::kNone) return std::nullopt;
  if (diagnosis.shift) return Warning{"unlike_location", advice_on(*diagnosis.shift, map_and_time)};
  Warning warning = symptom_in_words(diagnosis, max_range_m);
  if (diagnosis.mistake) {
    const Warning cure = cure_for(*diagnosis.mistake);
    return Warning{cure.code,
                   fmt::format("{}; it would fit if {}. Mend that where it is made, or import it with that flag",
                               warning.detail, cure.detail)};
  }
  if (diagnosis.is_unlike_location())
    warning.detail +=
        "; either the robot was lost and its poses are wrong (discard it), or the place has changed (accept it)";
  return warning;
}

}  // namespace lastseen
