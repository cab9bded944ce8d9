#include <opencv2/core.hpp>

#include "core/error.h"
#include "perception/shapes/decoder.h"
#include "perception/shapes/facing.h"
#include "perception/shapes/prior.h"

namespace lastseen {
namespace shaping {
namespace {

constexpr int kFewestFields = 160;

/// With its middle moved along each axis, and tapered, so that a few meshes teach how seats and legs may shift.
Mesh warped(Mesh mesh, Random& random) {
  constexpr double kShift = 0.15F;
  const Box box = mesh.bounds();
  const Eigen::Array3f shift =
      Vec3{random.normal(kShift / 2), random.normal(kShift / 2), random.normal(kShift)}.cast<float>();
  const Eigen::Array3f taper = Vec3{random.normal(kShift / 2), random.normal(kShift / 2), 0}.cast<float>();
  for (Point& vertex : mesh.vertices) {
    const Eigen::Array3f at = 2 * (vertex - box.center()).array() / box.sizes().array();
    vertex = (at + shift * (1 - at.square())) * (1 + taper * at.z()) * box.sizes().array();
  }
  return mesh;
}

/// Principal components of the columns, through their Gram matrix. Sets the decoder, and returns the columns' codes.
Eigen::MatrixXf learn_basis(Eigen::MatrixXf fields, ShapePrior& prior) {
  const auto count = static_cast<int>(fields.cols());
  prior.mean = fields.rowwise().mean();
  fields.colwise() -= prior.mean;
  Eigen::MatrixXf gram = fields.transpose() * fields;
  cv::Mat values;
  cv::Mat vectors;
  cv::eigen(cv::Mat(count, count, CV_32F, gram.data()), values, vectors);
  const Eigen::MatrixXf leading = Eigen::MatrixXf::Map(vectors.ptr<float>(), count, ShapePrior::kCodeSize);
  const float root = std::sqrt(static_cast<float>(count));
  const Eigen::MatrixXf basis = fields * leading;
  prior.basis = basis.transpose().reshaped() / root;
  return leading.transpose() * root;
}

}  // namespace
}  // namespace shaping

bool can_train_on(const Mesh& mesh) {
  constexpr float kThinnest = 0.002F;
  const Point size = mesh.bounds().sizes();
  float area = 0;
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) area += mesh.area_of(i).norm();
  return std::isfinite(area) && area > kThinnest * size.squaredNorm() && size.minCoeff() > kThinnest * size.norm();
}

ShapePrior train_prior(const std::vector<Mesh>& upright_meshes, const std::function<void(int, int)>& progress) {
  const auto count = static_cast<int>(upright_meshes.size());
  if (count < kFewestTrainingMeshes || count > kMostTrainingMeshes)
    fail(Fault::kInvalid, "a shape prior needs {} to {} meshes, not {}", kFewestTrainingMeshes, kMostTrainingMeshes,
         count);
  for (int i = 0; i < count; ++i)
    if (!can_train_on(upright_meshes[i])) fail(Fault::kInvalid, "mesh {} is flat, or has next to no area", i + 1);

  Eigen::MatrixXf fields(ShapePrior::kCells, std::max(count, shaping::kFewestFields));
  const int total = count + static_cast<int>(fields.cols()) + 1;
  int done = 0;
  const auto step = [&] {
    if (progress) progress(++done, total);
  };
  const std::vector<Mesh> meshes = shaping::facing_alike(upright_meshes, step);
  Random random(1);
  for (int i = 0; i < fields.cols(); ++i) {
    fields.col(i) = shaping::field_of(i < count ? meshes[i] : shaping::warped(meshes[i % count], random));
    step();
  }
  ShapePrior prior{.meshes = count};
  const Eigen::MatrixXf codes = shaping::learn_basis(std::move(fields), prior);
  const int examples = std::min(count, ShapePrior::kMostExamples);
  prior.example_codes.resize(examples * ShapePrior::kCodeSize);
  prior.example_proportions.resize(examples * 2);
  for (int i = 0; i < examples; ++i) {
    const int mesh = i * count / examples;
    prior.example_codes.segment<ShapePrior::kCodeSize>(i * ShapePrior::kCodeSize) = codes.col(mesh);
    prior.example_proportions.segment<2>(i * 2) = shaping::proportions_of(meshes[mesh].bounds().sizes());
  }
  step();
  return prior;
}

}  // namespace lastseen
