#include "storage/store.h"

#include <unistd.h>

#include <cstring>

#include "core/error.h"
#include "core/text.h"
#include "storage/maintenance/retention.h"
#include "storage/migrations/schema.h"

namespace lastseen {
namespace {

File lock_folder(const fs::path& folder) {
  std::error_code error;
  if (fs::create_directories(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  if (error) fail(Fault::kSystem, "cannot make the data folder {}: {}", printable(folder.string()), error.message());
  if (access(folder.c_str(), R_OK | W_OK | X_OK) != 0)
    fail(Fault::kSystem, "cannot use the data folder {}: {}; it must be writable, and belong to the daemon's user",
         printable(folder.string()), std::strerror(errno));
  if (!fs::exists(folder / Store::kDatabaseName) && !fs::exists(folder / "lock") &&
      (fs::exists(folder / "tmp") || fs::exists(folder / "images"))) {
    fail(Fault::kInvalid, "{} has a tmp or images folder but no lastseen database; use an empty folder",
         printable(folder.string()));
  }
  File lock = File::create(folder / "lock");
  if (!lock.try_lock())
    fail(Fault::kConflict, "another lastseend is using the data folder {}", printable(folder.string()));
  return lock;
}

}  // namespace

Store::Store(const fs::path& folder)
    : folder_(folder), lock_(lock_folder(folder)), writer_(folder / kDatabaseName, Database::kWrite, &damage_) {
  const bool fresh = writer_.one<int>("PRAGMA user_version") == 0;
  if (fresh && fs::exists(folder / "images") && !fs::is_empty(folder / "images")) {
    fail(Fault::kInvalid, "{} has images but its database is missing or empty; restore it, or use another folder",
         printable(folder.string()));
  }
  migrate(writer_);
  fs::remove_all(scratch());
  fs::create_directories(scratch());
  fs::create_directories(folder / "images");
  // Images are put in place before their row is committed, so only the next number can be an orphan.
  fs::remove(
      pack_path(writer_.one<SweepNumber>("SELECT seq FROM sqlite_sequence WHERE name = 'sweeps'").value_or(0) + 1));
}

fs::path Store::pack_path(const fs::path& folder, SweepNumber sweep) {
  return folder / "images" / fmt::format("{:08}.pack", sweep);
}

std::shared_ptr<void> Store::pin_images() {
  const std::scoped_lock lock(pins_mutex_);
  return pin_;
}

File Store::open_pack(SweepNumber sweep) const {
  const fs::path path = pack_path(sweep);
  if (!fs::exists(path)) throw MissingPack(Fault::kDamaged, printable(path.string()) + " is missing");
  return File::open(path);
}

bool Store::finish_removals() {
  const std::scoped_lock lock(pins_mutex_);
  const std::vector<Removal> removals = pending_removals(*Snapshot(*this));
  if (removals.empty() || pin_.use_count() > 1) return removals.empty();
  for (const Removal& removal : removals) {
    const fs::path path = pack_path(removal.sweep);
    if (removal.kept.empty() || !fs::exists(path)) {
      fs::remove(path);
      continue;
    }
    File pack = File::edit(path);
    std::uint64_t done = 0;
    for (const ImageFile& image : removal.kept) {
      pack.blank(done, std::max(image.offset, done) - done);
      done = std::max(done, image.offset + image.bytes);
    }
    pack.blank(done, std::max(pack.size(), done) - done);
    pack.sync();
  }
  File::open(folder_ / "images").sync();
  Transaction transaction(*this);
  for (const Removal& removal : removals) finish_removal(*transaction, removal);
  transaction.commit();
  return true;
}

bool Store::empty_log() {
  const std::scoped_lock lock(write_mutex_);
  return writer_.empty_log();
}

void Store::bound_log() {
  constexpr std::uintmax_t kLongMb = 64;
  constexpr std::uintmax_t kLimitMb = 256;
  const fs::path log = folder_ / (std::string(kDatabaseName) + "-wal");
  const std::uintmax_t megabytes = fs::file_size(log) / 1'000'000;
  if (megabytes < kLongMb || empty_log() || megabytes < kLimitMb) return;
  fail(Fault::kSystem,
       "{} has grown to {} MB, since a program has been reading the database for long; let that finish, or end it",
       printable(log.string()), megabytes);
}

void Store::copy_database(const fs::path& path) const {
  Database(folder_ / kDatabaseName, Database::kRead).run("VACUUM INTO ?", fs::absolute(path).string());
}

Store::Snapshot::Snapshot(Store& store) : store_(store) {
  {
    const std::scoped_lock lock(store.readers_mutex_);
    if (!store.readers_.empty()) {
      database_ = std::move(store.readers_.back());
      store.readers_.pop_back();
    }
  }
  if (!database_)
    database_ = std::make_unique<Database>(store.folder_ / kDatabaseName, Database::kRead, &store.damage_);
  database_->run("BEGIN");
}

void Store::Snapshot::renew() {
  database_->roll_back();
  database_->run("BEGIN");
}

Store::Snapshot::~Snapshot() {
  if (!database_) return;
  database_->roll_back();
  const std::scoped_lock lock(store_.readers_mutex_);
  store_.readers_.push_back(std::move(database_));
}

Store::Transaction::Transaction(Store& store)
    : lock_(store.write_mutex_), database_(store.writer_), rows_written_(store.rows_written_) {
  database_.run("BEGIN IMMEDIATE");
}

void Store::Transaction::commit() {
  const auto rows = database_.one<std::int64_t>("SELECT total_changes()");
  database_.run("COMMIT");
  rows_written_ = rows.value_or(0);
}

}  // namespace lastseen
