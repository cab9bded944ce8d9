#pragma once

#include <sys/resource.h>
#include <unistd.h>

namespace lastseen {

/// Lets questions go first: the calling thread, and those that it starts, yield the processor to the main thread's.
inline void work_in_background() {
  constexpr int kNicer = 10;
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, getpid()) + kNicer);
}

}  // namespace lastseen
