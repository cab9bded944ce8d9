#pragma once

#include "tools/data/sweep_sink.h"
#include "tools/import/clips/footage.h"

namespace lastseen {

struct ClipNaming {
  std::string id;  ///< Of the first part; the others add their numbers.
  std::string fingerprint;
  bool dated_now = false;  ///< Its time differs from run to run.
};

/// Sends the parts that the daemon lacks. The time of `visit` is that at which the footage's seconds are 0.
void send_in_parts(const Footage& footage, Visit visit, const ClipNaming& naming, const Limits& limits,
                   SweepSink& sink);

}  // namespace lastseen
