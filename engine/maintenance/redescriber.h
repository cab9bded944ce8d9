#pragma once

#include "engine/common/worker.h"
#include "perception/describer.h"
#include "storage/store.h"

namespace lastseen {

/// Describes the stays of another model again, on a thread of its own, while sweeps go on.
class Redescriber {
 public:
  Redescriber(Store& store, const Describer& describer, Write write);

 private:
  /// Returns whether there may be more.
  bool describe_some();

  Store& store_;
  const Describer& describer_;
  Write write_;
  std::optional<Worker> worker_;
};

}  // namespace lastseen
