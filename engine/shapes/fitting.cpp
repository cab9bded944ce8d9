#include "engine/shapes/fitting.h"

#include <algorithm>

#include "storage/derived/detections.h"
#include "storage/derived/specimens.h"

namespace lastseen {

Fit Fitters::best_for(const std::vector<Point>& points, const Vec3& origin,
                      const std::optional<Pose>& viewpoint) const {
  const auto eye = viewpoint ? std::optional<Point>((viewpoint->translation() - origin).cast<float>()) : std::nullopt;
  Fit best;
  float best_score = 0;
  for (const auto& [key, fitter] : models) {
    const auto fit = fitter->fit(points, eye);
    if (!fit || (!best.model.empty() && fit->score <= best_score)) continue;
    best = {key.first, Eigen::Translation3d(origin) * fit->points_from_model.cast<double>()};
    best_score = fit->score;
  }
  return best;
}

Fitters FitterCache::get(Database& database) {
  const std::scoped_lock lock(mutex_);
  Fitters fresh{registry_version(database)};
  if (fresh.registry == fitters_.registry) return fitters_;
  for (const KnownSummary& summary : known_summaries(database)) {
    const std::pair key(summary.name, summary.digest);
    fresh.models[key] =
        fitters_.models.contains(key)
            ? fitters_.models[key]
            : std::make_shared<const ModelFitter>(find_known_object(database, summary.name).value().mesh);
  }
  return fitters_ = std::move(fresh);
}

Fit fit_again(Database& database, const Fitters& fitters, StayId stay) {
  const auto specimen = find_specimen(database, stay);
  const auto finding = finding_of(database, stay);
  return specimen && finding
             ? fitters.best_for(specimen->points, finding->detection.position, finding->detection.viewpoint)
             : Fit();
}

bool save_new_fit(Database& database, std::int64_t registry, StayId stay, const Fit& fit) {
  if (!is_fit_older(database, stay, registry)) return false;
  const bool relabelled = find_fit(database, stay).value_or(Fit()).model != fit.model;
  save_fit(database, stay, registry, fit);
  const auto finding = finding_of(database, stay);
  if (relabelled && finding) request_replay(database, get_sweep(database, finding->sweep).position());
  return relabelled;
}

}  // namespace lastseen
