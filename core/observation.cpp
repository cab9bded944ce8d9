#include "core/observation.h"

namespace lastseen {

std::string_view to_string(Source source) {
  switch (source) {
    case Source::kForward:
      return "forward";
    case Source::kBackward:
      return "backward";
    case Source::kPropagated:
      return "propagated";
    case Source::kSupplied:
      break;
  }
  return "supplied";
}

}  // namespace lastseen
