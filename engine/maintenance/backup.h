#pragma once

#include "formats/bytes/archive.h"
#include "storage/store.h"

namespace lastseen {

/// A tar archive of a data folder as it was at one moment, made piece by piece while the daemon goes on.
class Backup {
 public:
  explicit Backup(Store& store);

  /// Empty at the end.
  std::string next();

 private:
  bool open_next_file();

  Store& store_;
  std::shared_ptr<void> pin_;
  std::vector<SweepNumber> packs_;  ///< Still to come, last first.
  std::optional<File> file_;
  std::uint64_t offset_ = 0;
  bool finished_ = false;
  std::string bytes_;
  TarWriter writer_{bytes_};
};

/// The last file of a backup, which shows that it is whole.
constexpr std::string_view kEndOfBackup = "backup-is-whole";

/// Unpacks a backup into a folder that is new or empty. If that fails, the folder is left as it was.
void unpack_backup(const File& source, const fs::path& folder);

}  // namespace lastseen
