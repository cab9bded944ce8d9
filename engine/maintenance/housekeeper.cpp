#include "engine/maintenance/housekeeper.h"

#include <spdlog/spdlog.h>
#include <sys/statvfs.h>

#include "core/text.h"
#include "storage/maintenance/damage.h"
#include "storage/maintenance/retention.h"

namespace lastseen {

namespace {

constexpr std::size_t kLeastRoom = 500'000;

std::string fault_of_disk(Store& store) {
  struct statvfs disk {};
  const std::string folder = printable(store.folder().string());
  if (statvfs(store.folder().c_str(), &disk) != 0)
    return fmt::format("the disk of {} does not answer: {}", folder, std::generic_category().message(errno));
  if ((disk.f_flag & ST_RDONLY) != 0) return fmt::format("the disk of {} has become read-only", folder);
  // An upload is on the disk twice while it is unpacked.
  const std::uint64_t needed = kLeastRoom + 2 * latest_upload_bytes(*Store::Snapshot(store));
  const std::uint64_t free = disk.f_bavail * disk.f_frsize;
  if (disk.f_blocks > 0 && free < needed)
    return fmt::format("the disk of {} is full: it has {} kB free, and a sweep needs {}", folder, free / 1000,
                       needed / 1000);
  if (disk.f_files > 0 && disk.f_favail < 2) return fmt::format("the disk of {} is full: it has no inode left", folder);
  return "";
}

std::string fault_of_writing(const Store& store) {
  try {
    File trial = File::temporary(store.scratch());
    trial.append(std::string(kLeastRoom, 'x'));
    trial.sync();
    return "";
  } catch (const Error& error) {
    // Without the file's name, which is another each time.
    const std::string_view what = error.what();
    return fmt::format("nothing can be stored in {}:{}", printable(store.folder().string()),
                       what.substr(what.rfind(':') + 1));
  }
}

}  // namespace

Housekeeper::Housekeeper(Store& store)
    : store_(store),
      waiting_{[] {}},  // The last run may have been stopped before it had wiped.
      worker_({.what = "looking after the data folder", .poll = std::chrono::milliseconds(500)},
              [this](const std::stop_token& /*stop*/) {
                step();
                return false;
              }) {}

void Housekeeper::when_wiped(std::function<void()> then) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(std::move(then));
  worker_.wake();
}

bool Housekeeper::is_wiping() const {
  const std::scoped_lock lock(mutex_);
  return held_up_;
}

std::string Housekeeper::fault() const {
  const std::scoped_lock lock(mutex_);
  return fault_;
}

void Housekeeper::step() {
  std::string fault = fault_of_disk(store_);
  if (fault.empty() && suspected_.exchange(false)) {
    fault = fault_of_writing(store_);
    if (!fault.empty()) suspected_ = true;
  }
  if (const std::scoped_lock lock(mutex_); std::exchange(fault_, fault).empty() && !fault.empty())
    spdlog::error("{}", fault);
  wipe();
  record_damage();
}

void Housekeeper::wipe() {
  std::unique_lock lock(mutex_);
  const auto count = std::ssize(waiting_);
  lock.unlock();
  const bool wiped = store_.finish_removals() && (count == 0 || store_.empty_log());
  lock.lock();
  held_up_ = count > 0 && !wiped;
  if (!wiped) return;
  const std::vector due(waiting_.begin(), waiting_.begin() + count);
  waiting_.erase(waiting_.begin(), waiting_.begin() + count);
  lock.unlock();
  for (const auto& then : due) then();
}

void Housekeeper::record_damage() {
  const std::set<std::string> notes = store_.damage_notes().take();
  if (notes.empty()) return;
  const std::vector<std::string> known = known_damage(*Store::Snapshot(store_));
  for (const std::string& what : notes) {
    if (std::ranges::binary_search(known, what)) continue;
    spdlog::error("{} is damaged in the database, and is left out", what);
    store_.write([&](Database& database) { add_damage(database, what); });
  }
}

}  // namespace lastseen
