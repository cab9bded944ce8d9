#pragma once

#include "storage/log/sweeps.h"

namespace lastseen {

// Deleting rows for good. The belief must be rebuilt afterwards.

bool has_tombstone(Database& database, const std::string& sweep_id_sha256);

/// Deletes a sweep with its images, its detections and the pictures that were cut from it, and leaves a tombstone.
/// Returns the stays that have no detection left, which are deleted too.
std::vector<StayId> delete_sweep(Database& database, const SweepRecord& sweep, const std::string& id_sha256);

/// Deletes a stay with all its detections and pictures. One that a camera found leaves its box behind, so that it is
/// not found again in the same images.
void delete_stay(Database& database, StayId stay);

/// Gives an object's events and rules to the id that it goes by now.
void pass_traces(Database& database, ObjectId object, ObjectId heir);
/// Its events and rules.
void delete_traces_of(Database& database, ObjectId object);

/// Around a thing in a sweep that may have stood out only against one that has been erased. Change detection takes it
/// as pointed at.
struct CarriedBox {
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
};
void carry_box(Database& database, SweepNumber sweep, const CarriedBox& box);
std::vector<CarriedBox> carried_boxes(Database& database, SweepNumber sweep);

}  // namespace lastseen
