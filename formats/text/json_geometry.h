#pragma once

#include "core/camera.h"
#include "core/polygon.h"
#include "formats/text/json.h"

namespace lastseen {

Vec3 read_position(const Field& field);
Vec3 read_size(const Field& field);
Polygon read_polygon(const Field& field);
Camera read_camera(const Field& field);

/// Says, with both sizes, that a camera's centre suits images of another size, if it does.
std::optional<std::string> doubt_about_centre(const Camera& camera);
/// A matrix, or a position and a quaternion. Rounding is taken out; anything that is not rigid is an error.
Pose read_pose(const Field& field);

/// The rigid transform nearest to a matrix; throws with the likely mistake when there is none within 0.01.
Pose rigid_pose(const Eigen::Matrix4d& matrix, std::string_view where);

/// Rounded to a millionth, so that replies are not padded with noise.
double rounded(double value);
Json write_vector(const Vec3& vector);
Json write_polygon(const Polygon& polygon);
Json write_camera(const Camera& camera);
Json write_pose(const Pose& pose);

}  // namespace lastseen
