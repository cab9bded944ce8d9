#pragma once

#include "formats/limits.h"
#include "perception/describer.h"
#include "storage/derived/specimens.h"

namespace lastseen {

std::vector<PackedView> packed(const std::vector<Cutout>& views);
Cutout unpacked(const PackedView& view);
/// The thing in the middle of a user's JPEG or PNG.
Cutout subject_of_photo(std::string_view bytes, const Limits& limits);

/// Models always see views as they are stored, so that describing a stay again gives the same.
Describer::Description describe_stored(const Describer& describer, Specimen specimen, const std::string& picture,
                                       const std::vector<PackedView>& views);

/// The descriptor that every stay has been described with. It is empty while they are being described again.
std::string settled_descriptor(Database& database);

/// Notes whether all stays now have this descriptor. Returns whether that leaves work for the tracker.
bool settle_descriptor(Database& database, const std::string& descriptor);

}  // namespace lastseen
