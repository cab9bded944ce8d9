#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/observation.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// The user's own facts about objects. The tracker knows nothing of them, so they need no replay.

using Attributes = std::map<std::string, std::string>;

/// What an attribute was given to. Ids may change in a replay, so it follows the marker first, and then the name.
struct AttributeSubject {
  ObjectId object = 0;  ///< 0 for a marker that had not been read yet.
  std::string tag;
  std::string marker;
};

/// `bearer` is the object that the subject is at present, if any.
void add_attribute(Database& database, const AttributeSubject& subject, std::optional<ObjectId> bearer,
                   const std::string& key, const std::string& value);
void remove_attribute(Database& database, ObjectId bearer, const std::string& key);
void remove_waiting_attribute(Database& database, const std::string& marker, const std::string& key);

/// Of objects that were merged into one. For each key, the latest holds.
Attributes attributes_of(Database& database, const std::vector<ObjectId>& bearers);
/// By bearer.
std::map<ObjectId, Attributes> all_attributes(Database& database);

/// An attribute loses its bearer whenever that one's posterior is written again. These are those without, by row.
std::vector<std::pair<std::int64_t, AttributeSubject>> unbound_attributes(Database& database);
void bind_attribute(Database& database, std::int64_t row, ObjectId bearer);

}  // namespace lastseen
