// Preloaded into the daemon, this makes one step of its writing to the data folder go wrong.
//
// FAULT_FOLDER is that folder. While the file FAULT_PLAN exists, it holds an action and the number of a step:
//   kill N     the process is killed before step N
//   fail N     step N fails with EIO
//   full N     from step N on, writes fail with ENOSPC
//   crash N    the process crashes on reading the images of sweep N
//   blind N    reading any images fails with EIO
//   stall N    reading any images waits until the plan is gone
// A step is a sync, a rename, a removal, or the first or third of a run of writes to one file.

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <string>

namespace {

struct Plan {
  std::string action;
  int step = 0;

  bool operator==(const Plan&) const = default;
};

Plan plan_for(const std::string& path) {
  Plan plan;
  const char* folder = std::getenv("FAULT_FOLDER");
  if (folder != nullptr && path.starts_with(folder) && path.find("/in-hand") == std::string::npos &&
      !path.ends_with("-shm"))
    std::ifstream(std::getenv("FAULT_PLAN")) >> plan.action >> plan.step;
  return plan;
}

std::string path_of(int descriptor) {
  std::error_code closed;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), closed);
}

/// Sets errno if the call is to fail.
bool goes_wrong(const std::string& path, bool writes) {
  static std::mutex mutex;
  static Plan current;
  static std::string last_written;
  static int run = 0;
  static int steps = 0;

  const Plan plan = plan_for(path);
  if (plan.action != "kill" && plan.action != "fail" && plan.action != "full") return false;
  const std::scoped_lock lock(mutex);
  if (plan != current) steps = 0;
  current = plan;
  run = writes && path == last_written ? run + 1 : 1;
  last_written = writes ? path : "";
  const bool due = (run == 1 || run == 3) && ++steps == plan.step;
  if (due) std::fputs("fault injected\n", stderr);
  if (due && plan.action == "kill") std::raise(SIGKILL);
  errno = plan.action == "full" ? ENOSPC : EIO;
  return plan.action == "full" ? writes && steps >= plan.step : due;
}

template <class Result, class... Arguments>
Result unless(bool wrong, const char* name, Arguments... arguments) {
  return wrong ? -1 : reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

}  // namespace

extern "C" {

ssize_t write(int file, const void* bytes, size_t count) {
  return unless<ssize_t>(goes_wrong(path_of(file), true), "write", file, bytes, count);
}

ssize_t pwrite64(int file, const void* bytes, size_t count, off64_t offset) {
  return unless<ssize_t>(goes_wrong(path_of(file), true), "pwrite64", file, bytes, count, offset);
}

ssize_t pread(int file, void* bytes, size_t count, off_t offset) {
  const std::string path = path_of(file);
  const Plan plan = plan_for(path);
  if (plan.action == "crash" && path.ends_with("0" + std::to_string(plan.step) + ".pack")) std::raise(SIGSEGV);
  if (plan.action == "stall" && path.ends_with(".pack")) {
    std::fputs("read stalled\n", stderr);
    while (plan_for(path) == plan) usleep(10'000);
  }
  errno = EIO;
  return unless<ssize_t>(plan.action == "blind" && path.ends_with(".pack"), "pread", file, bytes, count, offset);
}

int fsync(int file) { return unless<int>(goes_wrong(path_of(file), false), "fsync", file); }
int fdatasync(int file) { return unless<int>(goes_wrong(path_of(file), false), "fdatasync", file); }
int rename(const char* from, const char* to) noexcept { return unless<int>(goes_wrong(to, false), "rename", from, to); }
int remove(const char* path) noexcept { return unless<int>(goes_wrong(path, false), "remove", path); }

int fallocate(int file, int mode, off_t offset, off_t count) {
  return unless<int>(goes_wrong(path_of(file), false), "fallocate", file, mode, offset, count);
}
}
