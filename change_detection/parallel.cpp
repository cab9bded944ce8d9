#include "change_detection/parallel.h"

#include <tbb/parallel_for.h>

namespace lastseen {

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& function) {
  tbb::parallel_for(std::size_t{0}, count, function);
}

}  // namespace lastseen
