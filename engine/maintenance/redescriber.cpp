#include "engine/maintenance/redescriber.h"

#include <spdlog/spdlog.h>

#include "core/error.h"
#include "engine/common/descriptions.h"
#include "storage/derived/detections.h"

namespace lastseen {

Redescriber::Redescriber(Store& store, const Describer& describer, Write write)
    : store_(store), describer_(describer), write_(std::move(write)) {
  const std::int64_t count = count_described_otherwise(*Store::Snapshot(store), describer.descriptor());
  if (count == 0) return;
  spdlog::info("the models differ from those of the last run, so {} stays are described again in the background",
               count);
  worker_.emplace(WorkerOptions{.what = "describing stays again", .threads = 0},
                  [this](const std::stop_token& /*stop*/) { return describe_some(); });
}

bool Redescriber::describe_some() {
  constexpr int kAtOnce = 4;
  const std::string descriptor = describer_.descriptor();
  if (settled_descriptor(*Store::Snapshot(store_)) == descriptor) return false;
  std::map<StayId, Describer::Description> descriptions;
  std::optional<Store::Snapshot> snapshot(store_);
  const std::int64_t version = last_description_version(**snapshot);
  for (const StayId stay : described_otherwise(**snapshot, descriptor, kAtOnce)) {
    try {
      descriptions[stay] = describe_stored(describer_, find_specimen(**snapshot, stay).value_or(Specimen()),
                                           find_picture(**snapshot, stay).value_or(""), views_of(**snapshot, stay));
    } catch (const Error& error) {
      if (is_machine_fault(error)) throw;
      spdlog::warn("the pictures of stay {} cannot be described: {}", stay, error.what());
      descriptions[stay] = {};
    }
  }
  snapshot.reset();

  write_([&](Database& database) {
    // A late sweep may have withdrawn a stay meanwhile, or given its id to another.
    for (const StayId stay : described_since(database, version)) descriptions.erase(stay);
    for (auto& [stay, description] : descriptions) {
      if (!find_specimen(database, stay)) continue;
      // The detector may have known a person by the whole frame, which the stay's own pictures do not show.
      const Guess before = find_stay(database, stay).value_or(Detection()).labels.category;
      if (is_person(before)) description.labels.category = before;
      save_description(database, stay, descriptor, description.embedding, description.labels);
    }
    return settle_descriptor(database, descriptor);
  });
  return true;
}

}  // namespace lastseen
