#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/mesh.h"

namespace lastseen {

struct ModelFit {
  LocalPose points_from_model = LocalPose::Identity();
  float error_m = 0;  ///< The root mean square distance from the surface of the points that lie on it.
  float score = 0;    ///< From 0 to 1. Of several models that fit the same points, the highest fits best.
};

/// Tells whether measured points are those of one known object, and how it lies. Copies share their data, and any
/// number of threads may fit at once.
class ModelFitter {
 public:
  explicit ModelFitter(const Mesh& mesh);

  /// `points` are a few hundred, evenly spread over what was seen of one thing, with z up. `eye` is a place from which
  /// most of the thing was in view. The points must lie on the model, and cover what it would have shown from there.
  std::optional<ModelFit> fit(const std::vector<Point>& points, const std::optional<Point>& eye) const;

 private:
  struct Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace lastseen
