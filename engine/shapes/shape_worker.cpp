#include "engine/shapes/shape_worker.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "engine/common/ids.h"
#include "engine/models/priors.h"
#include "engine/queries/queries.h"
#include "engine/shapes/viewing.h"
#include "perception/shapes/reconstruction.h"

namespace lastseen {
namespace {

constexpr std::chrono::seconds kQuietTime(3);
/// For one request. The rest follow in the background.
constexpr int kMostSweepsToView = 12;

struct ShapeSources {
  std::vector<StayId> stays;  ///< Newest first.
  std::string label;
};

ShapeSources shape_sources(const QuerySources& from, ObjectId id) {
  constexpr double kSureEnough = 0.8;
  const Queries queries(from);
  const Object* object = queries.belief().find(id);
  if (object == nullptr) return {};
  const Vote category = category_of(*object);
  ShapeSources sources{.label = category.weight >= kLikelyCategory ? category.word : ""};
  const std::vector<Attributed> sightings =
      sightings_of(queries.database(), queries.locations(), queries.belief(), *object);
  for (auto each = sightings.rbegin(); each != sightings.rend() && std::ssize(sources.stays) < kMostStaysInShape;
       ++each) {
    const Detection& detection = each->record.detection;
    if (!is_single(detection.source) && each->probability >= kSureEnough &&
        std::ranges::count(sources.stays, detection.stay) == 0)
      sources.stays.push_back(detection.stay);
  }
  return sources;
}

std::shared_ptr<const ShapePrior> usable_prior(const ModelOptions& options, const std::string& label) try {
  return find_prior(options, label);
} catch (const Error& error) {
  spdlog::error("a shape goes without its prior: {}", error.what());
  return nullptr;
}

std::string view_ids_text(Database& database, const std::vector<StayId>& stays) {
  std::string text;
  for (const StayId stay : stays) text += fmt::format("{};", fmt::join(view_ids_of(database, stay), ","));
  return text;
}

}  // namespace

ShapeWorker::ShapeWorker(const QuerySources& sources, FitterCache& fitters, Write write, IdleMark idle_mark)
    : sources_(sources),
      fitters_(fitters),
      write_(std::move(write)),
      idle_mark_(std::move(idle_mark)),
      fit_guard_(sources.store.folder() / "in-hand-fits"),
      view_guard_(sources.store.folder() / "in-hand-views"),
      worker_({.what = "work on shapes", .poll = std::chrono::seconds(1)}, [this](const std::stop_token& /*stop*/) {
        return serve_request() || fit_some() || (has_been_quiet() && shape_unasked());
      }) {}

void ShapeWorker::when_fitted(std::function<void()> then) {
  const std::scoped_lock lock(mutex_);
  awaiting_fits_.push_back(std::move(then));
  worker_.wake();
}

bool ShapeWorker::is_fitting() const {
  const std::scoped_lock lock(mutex_);
  return !awaiting_fits_.empty();
}

void ShapeWorker::when_shaped(ObjectId object, std::function<void()> then) {
  const std::scoped_lock lock(mutex_);
  requests_.emplace_back(object, std::move(then));
  worker_.wake();
}

bool ShapeWorker::has_been_quiet() {
  const auto now = std::chrono::steady_clock::now();
  if (const auto mark = idle_mark_(); std::exchange(quiet_mark_, mark) != mark) quiet_since_ = now;
  return sources_.options.shapes_unasked && quiet_mark_ && now >= quiet_since_ + kQuietTime;
}

bool ShapeWorker::serve_request() {
  std::unique_lock lock(mutex_);
  if (requests_.empty()) return false;
  const auto request = std::move(requests_.front());
  requests_.pop_front();
  lock.unlock();
  try {
    for (const StayId stay : shape_sources(sources_, request.first).stays) {
      const std::vector<SweepNumber> sweeps =
          sweeps_unviewed_for(*Store::Snapshot(sources_.store), stay, kMostSweepsToView);
      for (const SweepNumber sweep : sweeps) view(sweep, {stay});
    }
    make_shape(request.first);
  } catch (const std::exception& error) {
    spdlog::error("the shape of {} could not be made: {}", object_id_text(request.first), error.what());
  }
  request.second();
  return true;
}

bool ShapeWorker::fit_some() {
  const int at_once = fit_guard_.has_suspect() ? 1 : 32;  // A crash loses the whole batch.
  std::unique_lock lock(mutex_);
  const std::size_t waiters = awaiting_fits_.size();  // The snapshot shows the changes of these, but not of later ones.
  lock.unlock();
  std::optional<Store::Snapshot> snapshot(sources_.store);
  const std::vector<StayId> stays = stays_to_fit(**snapshot, at_once);
  const Fitters fitters = stays.empty() ? Fitters() : fitters_.get(**snapshot);
  std::map<StayId, Fit> fits;
  for (const StayId stay : stays) fits[stay] = guarded_fit(**snapshot, fitters, stay);
  snapshot.reset();
  if (!fits.empty()) {
    write_([&](Database& database) {
      bool relabelled = false;
      for (const auto& [stay, fit] : fits) relabelled |= save_new_fit(database, fitters.registry, stay, fit);
      return relabelled;
    });
    return true;
  }
  lock.lock();
  const auto end = awaiting_fits_.begin() + static_cast<std::ptrdiff_t>(waiters);
  const std::vector due(awaiting_fits_.begin(), end);
  awaiting_fits_.erase(awaiting_fits_.begin(), end);
  lock.unlock();
  for (const auto& then : due) then();
  return false;
}

bool ShapeWorker::shape_unasked() {
  if (const auto sweep = next_unviewed_sweep(*Store::Snapshot(sources_.store))) {
    const std::vector<StayId> stays = unviewed_in(*Store::Snapshot(sources_.store), *sweep);
    view(*sweep, stays);
    return true;
  }
  if (newly_viewed_.empty()) return false;
  const auto object = Queries(sources_).attribution(newly_viewed_.extract(newly_viewed_.begin()).value()).object;
  if (object) make_shape(*object);
  return true;
}

Fit ShapeWorker::guarded_fit(Database& database, const Fitters& fitters, StayId stay) {
  const bool guilty = fit_guard_.culprit() == stay;
  const CrashGuard::CrashMarker marker(fit_guard_, stay, CrashGuard::Step::kAside);
  if (!guilty) return fit_again(database, fitters, stay);
  spdlog::error("the daemon keeps dying while it fits known objects to stay {}, so that goes without", stay);
  return {};
}

std::vector<TakenView> ShapeWorker::guarded_views(SweepNumber sweep, const std::vector<StayId>& stays) {
  const bool guilty = view_guard_.culprit() == sweep;
  const CrashGuard::CrashMarker marker(view_guard_, sweep, CrashGuard::Step::kAside);
  if (!guilty) return take_views(sources_.store, sweep, stays);
  spdlog::error("the daemon keeps dying while it takes views from sweep {}, so shapes go without them",
                quote(get_sweep(*Store::Snapshot(sources_.store), sweep).id));
  return {};
}

void ShapeWorker::view(SweepNumber sweep, const std::vector<StayId>& stays) {
  const std::vector<TakenView> views = guarded_views(sweep, stays);
  write_([&](Database& database) {
    for (const StayId stay : stays) {
      if (!remove_unviewed(database, sweep, stay)) continue;  // It has been withdrawn or erased meanwhile.
      for (const TakenView& taken : views) {
        if (taken.stay == stay && offer_view(database, sweep, taken)) newly_viewed_.insert(stay);
      }
    }
    return false;
  });
}

void ShapeWorker::make_shape(ObjectId object) {
  ShapeSources sources = shape_sources(sources_, object);
  std::optional<Store::Snapshot> snapshot(sources_.store);
  std::erase_if(sources.stays, [&](StayId stay) { return view_ids_of(**snapshot, stay).empty(); });
  const std::string ids = view_ids_text(**snapshot, sources.stays);
  StoredShape stored{.made_from = ids + prior_version(sources_.options.models, sources.label)};
  const std::string before = shape_made_from(**snapshot, object);
  if (sources.stays.empty() ? before.empty() : before == stored.made_from) return;
  std::vector<std::vector<ShapeView>> views;
  for (const StayId stay : sources.stays) views.push_back(shape_views_of(**snapshot, stay));
  snapshot.reset();
  Reconstruction made =
      views.empty() ? Reconstruction() : reconstruct(views, usable_prior(sources_.options.models, sources.label).get());
  for (std::size_t i = 0; i < made.stay_from_object.size(); ++i) {
    if (!made.stay_from_object[i]) continue;
    if (stored.stays++ == 0)
      std::tie(stored.stay, stored.stay_from_shape) = std::pair(sources.stays[i], *made.stay_from_object[i]);
    stored.views += static_cast<int>(views[i].size());
  }
  stored.shape = std::move(made.shape);
  if (made.completed) stored.prior = sources.label;
  write_([&](Database& database) {
    remove_shape(database, object);
    // What was erased meanwhile must not come back in a shape.
    if (stored.stays > 0 && !stored.shape.mesh.triangles.empty() && view_ids_text(database, sources.stays) == ids)
      save_shape(database, object, stored);
    return false;
  });
}

}  // namespace lastseen
