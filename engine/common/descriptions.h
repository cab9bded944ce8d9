#pragma once

#include "perception/describer.h"
#include "storage/derived/specimens.h"

namespace lastseen {

std::vector<PackedView> packed(const std::vector<Cutout>& views);

/// Models always see views as they are stored, so that describing a stay again gives the same.
Describer::Description describe_stored(const Describer& describer, Specimen specimen,
                                       const std::vector<PackedView>& views);

/// The descriptor that every stay has been described with. It is empty while they are being described again.
std::string settled_descriptor(Database& database);

/// Notes whether all stays now have this descriptor. Returns whether that leaves work for the tracker.
bool settle_descriptor(Database& database, const std::string& descriptor);

}  // namespace lastseen
