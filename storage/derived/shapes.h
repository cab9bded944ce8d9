#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/observation.h"
#include "core/shape.h"
#include "core/sweep.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// Depth around each stay from each side, which outlasts the sweeps' images, and the shapes that are made from it.

/// Notes that a sweep shows a stay, so that its views are taken later.
void add_unviewed(Database& database, SweepNumber sweep, StayId stay);
/// The oldest sweep whose views are yet to be taken.
std::optional<SweepNumber> next_unviewed_sweep(Database& database);
std::vector<SweepNumber> sweeps_unviewed_for(Database& database, StayId stay, int limit);
std::vector<StayId> unviewed_in(Database& database, SweepNumber sweep);
/// Returns whether it had been noted.
bool remove_unviewed(Database& database, SweepNumber sweep, StayId stay);

struct TakenView {
  StayId stay = 0;
  int side = 0;
  int pixels = 0;  ///< On the object, at the camera's own resolution.
  ShapeView view;
};

/// Keeps it, and says so, if it shows clearly more than the stay's view from that side.
bool offer_view(Database& database, SweepNumber sweep, const TakenView& taken);
/// A number is never used for another view.
/// Drops the views that a sweep gave. Their stays are viewed again in their other sweeps from `since` on.
void withdraw_views(Database& database, SweepNumber sweep, Time since);
std::vector<std::int64_t> view_ids_of(Database& database, StayId stay);
std::vector<ShapeView> shape_views_of(Database& database, StayId stay);

struct StoredShape {
  StayId stay = 0;        ///< The newest that it was made from.
  std::string made_from;  ///< Its views and its prior, to tell when it is out of date.
  Shape shape;
  LocalPose stay_from_shape = LocalPose::Identity();
  int stays = 0;
  int views = 0;
  std::string prior;  ///< The label whose prior completed it, if any.
};

void save_shape(Database& database, ObjectId object, const StoredShape& stored);
std::optional<StoredShape> find_shape(Database& database, ObjectId object);
std::string shape_made_from(Database& database, ObjectId object);
void remove_shape(Database& database, ObjectId object);
/// They are made again when they are asked for.
void remove_all_shapes(Database& database);

}  // namespace lastseen
