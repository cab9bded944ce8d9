#pragma once

#include <map>

#include "core/sweep.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// What work has had to go without.

/// By the sweep whose images could not be read, whether their whole file was missing.
using UnreadImages = std::map<SweepNumber, bool>;

/// In place of those from when the sweep was last processed.
void save_unread_images(Database& database, SweepNumber sweep, const UnreadImages& unread);
std::vector<SweepNumber> sweeps_with_unread_images(Database& database);
/// Each a sweep, and one whose file it found missing.
std::vector<std::pair<SweepNumber, SweepNumber>> missed_files(Database& database);
/// It then counts as one that was missing. Returns whether any sweep went without it.
bool note_file_renewed(Database& database, SweepNumber source);
/// Nothing can be done for a sealed sweep.
void forget_unread_images_before(Database& database, Time sealed);

void add_damage(Database& database, const std::string& what);
std::vector<std::string> known_damage(Database& database);
/// What is still there is noted again when it is next met.
void forget_damage(Database& database);

}  // namespace lastseen
