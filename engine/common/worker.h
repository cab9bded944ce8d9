#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "storage/sqlite/database.h"

namespace lastseen {

struct WorkerOptions {
  const char* what = "";                                    ///< For the log, such as "work on clips".
  std::chrono::milliseconds poll = std::chrono::hours(24);  ///< How long it sleeps unless it is woken.
  int threads = 1;                                          ///< For its parallel loops; 0 is one for each core.
  bool yields = false;                                      ///< Its parallel loops give way to those of other workers.
};

/// A background thread. It repeats `step` for as long as that returns true, and then sleeps. If `step` throws, the
/// fault is logged and handed to `on_fault`, and the step is tried again after a few seconds.
class Worker {
 public:
  using Step = std::function<bool(const std::stop_token&)>;
  using OnFault = std::function<void(const std::string&)>;

  Worker(WorkerOptions options, Step step, OnFault on_fault = {});

  /// Has the step run again, even if it is running now.
  void wake();

 private:
  void run(const std::stop_token& stop);

  WorkerOptions options_;
  Step step_;
  OnFault on_fault_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool woken_ = false;
  std::jthread thread_;
};

/// Returns early if a stop is requested.
void sleep_for(std::chrono::milliseconds time, const std::stop_token& stop);

/// Ends a slow question whose asker has gone.
void give_up_if(const std::stop_token& stop);

/// How a worker hands in a result: this runs its argument in a transaction. The argument returns whether it leaves
/// work for the pipeline.
using Write = std::function<void(const std::function<bool(Database&)>&)>;

}  // namespace lastseen
