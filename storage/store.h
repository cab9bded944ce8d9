#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "core/error.h"
#include "core/file.h"
#include "core/sweep.h"
#include "storage/sqlite/database.h"
#include "storage/sqlite/meta.h"

namespace lastseen {

/// The file of a sweep's images is not there.
class MissingPack : public Error {
 public:
  using Error::Error;
};

/// A data folder: the database, and one file of images for each sweep. Safe from several threads.
class Store {
 public:
  /// The database as it was at the first read, whatever is written meanwhile. It never waits for a writer.
  class Snapshot {
   public:
    explicit Snapshot(Store& store);
    Snapshot(Snapshot&&) = default;
    Snapshot& operator=(const Snapshot&) = delete;
    ~Snapshot();
    Database& operator*() const { return *database_; }
    /// Moves on to the database as it is at the next read.
    void renew();

   private:
    Store& store_;
    std::unique_ptr<Database> database_;
  };

  /// The one writer at a time. Nothing is kept unless `commit` returns, and then it is on disk.
  class Transaction {
   public:
    explicit Transaction(Store& store);
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;
    ~Transaction() { database_.roll_back(); }
    Database& operator*() const { return database_; }
    void commit();

   private:
    std::unique_lock<std::mutex> lock_;
    Database& database_;
    std::atomic<std::int64_t>& rows_written_;
  };

  /// Creates or migrates the folder, and clears away what a crash left. Refuses one that another process has open.
  explicit Store(const fs::path& folder);

  /// Runs `change` in a transaction, and commits it.
  void write(const std::function<void(Database&)>& change) {
    Transaction transaction(*this);
    change(*transaction);
    transaction.commit();
  }

  /// Since it was opened.
  std::int64_t rows_written() const { return rows_written_; }
  fs::path scratch() const { return folder_ / "tmp"; }
  fs::path pack_path(SweepNumber sweep) const { return pack_path(folder_, sweep); }
  const fs::path& folder() const { return folder_; }

  static constexpr const char* kDatabaseName = "lastseen.db";
  static fs::path pack_path(const fs::path& folder, SweepNumber sweep);

  /// No file of images changes or goes while the result lives.
  std::shared_ptr<void> pin_images();
  File open_pack(SweepNumber sweep) const;
  /// Does to files what committed transactions have decided. Returns false if some must wait, since they are pinned.
  bool finish_removals();
  /// Moves the write-ahead log into the database, so that what was deleted is in neither. Returns false if a reader
  /// still needs it.
  bool empty_log();
  /// To be called between large writes. Empties the log if it is long, and throws if a reader has kept it from that
  /// until it is at its limit.
  void bound_log();
  DamageNotes& damage_notes() { return damage_; }
  /// Writes a consistent copy of the database to a new file, without holding up a writer.
  void copy_database(const fs::path& path) const;

 private:
  fs::path folder_;
  File lock_;
  DamageNotes damage_;
  Database writer_;
  std::mutex write_mutex_;
  std::atomic<std::int64_t> rows_written_ = 0;
  std::mutex pins_mutex_;
  std::shared_ptr<int> pin_ = std::make_shared<int>();  ///< Each other owner is a pin.
  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Database>> readers_;
};

}  // namespace lastseen
