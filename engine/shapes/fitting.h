#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "perception/shapes/fit.h"
#include "storage/log/known_objects.h"

namespace lastseen {

/// The registered models at one moment, ready to be fitted. Safe from several threads.
struct Fitters {
  /// The model that fits a stay's points best. They are relative to `origin`, which is in the location's frame as
  /// `viewpoint` is.
  Fit best_for(const std::vector<Point>& points, const Vec3& origin, const std::optional<Pose>& viewpoint) const;

  std::int64_t registry = 0;
  /// By name and digest.
  std::map<std::pair<std::string, std::string>, std::shared_ptr<const ModelFitter>> models;
};

/// Prepares models again only when they have changed. Safe from several threads.
class FitterCache {
 public:
  Fitters get(Database& database);

 private:
  std::mutex mutex_;
  Fitters fitters_;
};

/// For a stored stay.
Fit fit_again(Database& database, const Fitters& fitters, StayId stay);

/// Stores that, unless the stay has been fitted or found anew meanwhile. Returns whether the tracker must run again.
bool save_new_fit(Database& database, std::int64_t registry, StayId stay, const Fit& fit);

}  // namespace lastseen
