#include "formats/text/json_geometry.h"

#include <cmath>

#include "core/error.h"

namespace lastseen {
namespace {

/// Earth-centred and UTM coordinates fit.
constexpr double kMaxCoordinate = 1e8;
constexpr double kRotationTolerance = 0.01;
constexpr std::size_t kMaxCorners = 1000;

Pose read_matrix(const Field& field) {
  if (!field.json().is_array() || field.json().size() != 4) field.expected("4 rows of 4 numbers");
  Eigen::Matrix4d matrix;
  int row = 0;
  for (const Field& item : field.items())
    matrix.row(row++) = Eigen::RowVector4d(item.numbers(4, kMaxCoordinate).data());
  return rigid_pose(matrix, field.where());
}

Eigen::Quaterniond read_quaternion(const Field& field) {
  if (!field.json().is_object()) field.expected("an object with x, y, z and w, so that their order is beyond doubt");
  const auto part = [&](const char* key) { return field[key].number(-1e6, 1e6); };
  const Eigen::Quaterniond quaternion(part("w"), part("x"), part("y"), part("z"));
  if (std::abs(quaternion.norm() - 1) > 2 * kRotationTolerance) {
    fail(Fault::kInvalid, "{} must be a unit quaternion, but its length is {:.3g}", field.where(), quaternion.norm());
  }
  return quaternion.normalized();
}

bool cross_each_other(const Vec2& a, const Vec2& b, const Vec2& c, const Vec2& d) {
  const auto side = [](const Vec2& from, const Vec2& to, const Vec2& point) {
    return (to.x() - from.x()) * (point.y() - from.y()) - (to.y() - from.y()) * (point.x() - from.x());
  };
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

}  // namespace

Vec3 read_position(const Field& field) { return Vec3(field.numbers(3, kMaxCoordinate).data()); }

Vec3 read_size(const Field& field) {
  Vec3 size(field.numbers(3, 1000).data());
  if (size.minCoeff() < 0) fail(Fault::kInvalid, "{} must not be negative", field.where());
  return size;
}

Polygon read_polygon(const Field& field) {
  if (!field.json().is_array() || field.json().size() < 3 || field.json().size() > kMaxCorners) {
    field.expected(fmt::format("a list of 3 to {} corners [x, y]", kMaxCorners));
  }
  Polygon polygon;
  for (const Field& corner : field.items()) polygon.emplace_back(corner.numbers(2, kMaxCoordinate).data());
  if (polygon.front() == polygon.back()) polygon.pop_back();
  const std::size_t count = polygon.size();
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = i + 2; j < count; ++j) {
      if (cross_each_other(polygon[i], polygon[i + 1], polygon[j], polygon[(j + 1) % count])) {
        fail(Fault::kInvalid, "{} crosses itself after corners {} and {}; list the corners in order around the outline",
             field.where(), i, j);
      }
    }
  }
  if (area(polygon) < 1e-4)
    fail(Fault::kInvalid, "{} must enclose an area, but its corners lie on a line", field.where());
  return polygon;
}

Camera read_camera(const Field& field) {
  Camera camera;
  camera.width = field["width"].integer(8, 1 << 20);
  camera.height = field["height"].integer(8, 1 << 20);
  camera.fx = static_cast<float>(field["fx"].number(2, 1e6));
  camera.fy = static_cast<float>(field["fy"].number(2, 1e6));
  camera.cx = static_cast<float>(field["cx"].number(-camera.width, 2 * camera.width));
  camera.cy = static_cast<float>(field["cy"].number(-camera.height, 2 * camera.height));
  return camera;
}

std::optional<std::string> doubt_about_centre(const Camera& camera) {
  const Eigen::Array2f suited(2 * camera.cx + 1, 2 * camera.cy + 1);
  if ((suited / Eigen::Array2f(camera.width, camera.height) - 1).abs().maxCoeff() < 0.24F) return std::nullopt;
  return fmt::format("the centre ({}, {}) suits images of about {:.0f}x{:.0f}, but these are {}x{}", camera.cx,
                     camera.cy, 10 * std::round(suited.x() / 10), 10 * std::round(suited.y() / 10), camera.width,
                     camera.height);
}

Pose rigid_pose(const Eigen::Matrix4d& matrix, std::string_view where) {
  const Eigen::RowVector4d last(0, 0, 0, 1);
  if (!matrix.allFinite()) fail(Fault::kInvalid, "{} must hold finite numbers", where);
  if ((matrix.row(3) - last).norm() > 1e-3) {
    const bool transposed = (matrix.col(3).transpose() - last).norm() < 1e-3;
    fail(Fault::kInvalid, "{} must end in the row [0, 0, 0, 1]{}", where, transposed ? "; it looks transposed" : "");
  }
  const Eigen::Matrix3d given = matrix.topLeftCorner<3, 3>();
  const double determinant = given.determinant();
  if (determinant < 0) fail(Fault::kInvalid, "{} must be a rotation, but mirrors: one axis has the wrong sign", where);
  // Newton's iteration for the polar decomposition, which ends at the nearest rotation.
  Eigen::Matrix3d rotation = given;
  for (int i = 0; i < 4; ++i) rotation = (rotation + rotation.inverse().transpose()).eval() / 2;
  if (!rotation.allFinite() || (rotation - given).cwiseAbs().maxCoeff() > kRotationTolerance * 1.001) {
    fail(Fault::kInvalid, "{} must be a rotation to within {}, but it stretches or shears (its determinant is {:.3g})",
         where, kRotationTolerance, determinant);
  }
  Pose pose = Pose::Identity();
  pose.linear() = rotation;
  pose.translation() = matrix.topRightCorner<3, 1>();
  return pose;
}

Pose read_pose(const Field& field) {
  if (!field.json().is_object()) field.expected(R"(an object with "matrix", or with "position" and "orientation")");
  if (const auto matrix = field.find("matrix")) {
    if (field.find("position") || field.find("orientation")) {
      fail(Fault::kInvalid, "{} must have either a matrix or a position and an orientation, not both", field.where());
    }
    return read_matrix(*matrix);
  }
  Pose pose = Pose::Identity();
  pose.translation() = read_position(field["position"]);
  pose.linear() = read_quaternion(field["orientation"]).toRotationMatrix();
  return pose;
}

// Adding zero turns -0 into 0.
double rounded(double value) { return std::round(value * 1e6) / 1e6 + 0.0; }

Json write_vector(const Vec3& vector) { return {rounded(vector.x()), rounded(vector.y()), rounded(vector.z())}; }

Json write_polygon(const Polygon& polygon) {
  Json corners = Json::array();
  for (const Vec2& corner : polygon) corners.push_back({rounded(corner.x()), rounded(corner.y())});
  return corners;
}

Json write_camera(const Camera& camera) {
  return {{"width", camera.width},    {"height", camera.height},  {"fx", rounded(camera.fx)},
          {"fy", rounded(camera.fy)}, {"cx", rounded(camera.cx)}, {"cy", rounded(camera.cy)}};
}

Json write_pose(const Pose& pose) {
  Json rows = Json::array();
  for (int row = 0; row < 4; ++row) {
    rows.push_back({rounded(pose(row, 0)), rounded(pose(row, 1)), rounded(pose(row, 2)), rounded(pose(row, 3))});
  }
  return {{"matrix", rows}};
}

}  // namespace lastseen
