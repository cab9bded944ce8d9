#pragma once

#include <functional>
#include <thread>

#include "perception/describer.h"
#include "storage/store.h"

namespace lastseen {

/// Describes the stays of another model again, on a thread of its own, while sweeps go on.
class Redescriber {
 public:
  /// `write` runs its argument in a transaction; that returns whether it leaves work for the tracker.
  using Write = std::function<void(const std::function<bool(Database&)>&)>;

  Redescriber(Store& store, const Describer& describer, Write write);

 private:
  /// Returns whether there may be more.
  bool describe_some();

  Store& store_;
  const Describer& describer_;
  Write write_;
  std::jthread thread_;
};

}  // namespace lastseen
