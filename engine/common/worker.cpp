#include "engine/common/worker.h"

#include <spdlog/spdlog.h>
#include <tbb/task_arena.h>

#include <utility>

#include "core/error.h"
#include "core/priority.h"

namespace lastseen {

Worker::Worker(WorkerOptions options, Step step, OnFault on_fault)
    : options_(options),
      step_(std::move(step)),
      on_fault_(std::move(on_fault)),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void Worker::wake() {
  const std::scoped_lock lock(mutex_);
  woken_ = true;
  wake_.notify_all();
}

void Worker::run(const std::stop_token& stop) {
  constexpr std::chrono::seconds kRetryAfter(5);
  using Arena = tbb::task_arena;
  work_in_background();
  Arena arena(options_.threads == 0 ? Arena::automatic : options_.threads, 1,
              options_.yields ? Arena::priority::low : Arena::priority::normal);
  while (!stop.stop_requested()) {
    try {
      if (arena.execute([&] { return step_(stop); })) continue;
      std::unique_lock lock(mutex_);
      wake_.wait_for(lock, stop, options_.poll, [&] { return std::exchange(woken_, false); });
    } catch (const std::exception& error) {
      spdlog::error("{} has paused and will be tried again: {}", options_.what, error.what());
      if (on_fault_ && !stop.stop_requested()) on_fault_(error.what());
      sleep_for(kRetryAfter, stop);
    }
  }
}

void give_up_if(const std::stop_token& stop) {
  if (stop.stop_requested()) fail(Fault::kBusy, "the request was given up, since its connection was closed");
}

void sleep_for(std::chrono::milliseconds time, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
}

}  // namespace lastseen
