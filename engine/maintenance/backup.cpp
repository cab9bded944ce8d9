#include "engine/maintenance/backup.h"

#include <spdlog/spdlog.h>

#include "core/text.h"
#include "storage/derived/events.h"
#include "storage/log/sweeps.h"
#include "storage/maintenance/retention.h"
#include "storage/migrations/schema.h"

namespace lastseen {

namespace {

/// The original may have sent events since the backup, and a receiver would take those ids for repeats.
void skip_event_ids(const fs::path& file) {
  Database database(file, Database::kWrite);
  check_format(database);
  number_events_after(database, micros_of(now()) / 1'000'000);
}

}  // namespace

Backup::Backup(Store& store) : store_(store), pin_(store.pin_images()), file_(File::temporary(store.scratch())) {
  store.copy_database(file_->path());
  Database copy(file_->path(), Database::kRead);
  packs_ = sweeps_with_images(copy);
  writer_.begin(Store::kDatabaseName, file_->size());
}

bool Backup::open_next_file() {
  for (; !packs_.empty(); packs_.pop_back()) {
    const fs::path path = store_.pack_path(packs_.back());
    if (!fs::exists(path)) {
      spdlog::error("{} is missing, so the backup goes without it", printable(path.string()));
      continue;
    }
    packs_.pop_back();
    file_ = File::open(path);
    offset_ = 0;
    writer_.begin("images/" + path.filename().string(), file_->size());
    return true;
  }
  return false;
}

std::string Backup::next() {
  constexpr std::uint64_t kPiece = 1U << 20U;
  while (bytes_.size() < kPiece && !finished_) {
    if (file_ && offset_ < file_->size()) {
      const std::string piece = file_->read(offset_, std::min(kPiece, file_->size() - offset_));
      writer_.append(piece);
      offset_ += piece.size();
    } else if (!open_next_file()) {
      writer_.add(std::string(kEndOfBackup), "");
      writer_.finish();
      finished_ = true;
      pin_.reset();
    }
  }
  return std::exchange(bytes_, {});
}

void unpack_backup(const File& source, const fs::path& folder) {
  const fs::path& backup = source.path();
  if (fs::exists(folder) && !fs::is_empty(folder))
    fail(Fault::kConflict, "{} is not empty; restore into a new folder, so that nothing is overwritten",
         printable(folder.string()));
  const bool made = fs::create_directories(folder);
  fs::permissions(folder, fs::perms::owner_all);
  // Until the database has its name, a daemon refuses the folder.
  const fs::path unfinished = folder / "restoring.db";
  try {
    fs::create_directory(folder / "images");
    bool whole = false;
    extract_tar(source, [&](const std::string& name) {
      if (name == Store::kDatabaseName) return File::create(unfinished);
      if (whole = name == kEndOfBackup; whole) return File::temporary(folder);
      const auto number = name.starts_with("images/") && name.ends_with(".pack")
                              ? parse_integer(fs::path(name).stem().string())
                              : std::nullopt;
      if (!number)
        fail(Fault::kInvalid, "{} is no backup of lastseen: it holds {}", printable(backup.string()), quote(name));
      return File::create(Store::pack_path(folder, *number));
    });
    if (!whole || !fs::exists(unfinished))
      fail(Fault::kMalformed, "{} is cut off, or is no backup of lastseen", printable(backup.string()));
    skip_event_ids(unfinished);
    File::open(folder / "images").sync();
    File::open(unfinished).keep_as(folder / Store::kDatabaseName);
  } catch (...) {
    fs::remove(unfinished);
    fs::remove_all(made ? folder : folder / "images");
    throw;
  }
}

}  // namespace lastseen
