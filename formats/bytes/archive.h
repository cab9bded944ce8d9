#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/file.h"
#include "core/sweep.h"
#include "formats/limits.h"

struct archive;

namespace lastseen {

/// A path without `.` parts or doubled slashes; nothing if it is empty, absolute or has a `..` part.
std::optional<std::string> path_inside_archive(std::string_view path);

/// Appends the regular files of a tar, tar.gz or zip archive to `pack`, and says where each lies, by path. No name
/// from the archive ever reaches the file system.
std::map<std::string, ImageFile> unpack_archive(const File& source, File& pack, const Limits& limits);

/// Reads a plain or gzipped tar archive from start to end. Each regular file goes to the one that `target` gives for
/// its name, and is synced.
void extract_tar(const File& source, const std::function<File(const std::string& name)>& target);

/// Appends what a gzip file holds to `target`.
void gunzip(const File& source, File& target, const Limits& limits);

/// Writes a tar archive. The same files give the same bytes.
class TarWriter {
 public:
  explicit TarWriter(File& target);
  /// It appends to `target`, which the caller may empty at any time.
  explicit TarWriter(std::string& target);
  void add(const std::string& name, std::string_view bytes);
  /// A large file: its header, and then its bytes in pieces.
  void begin(const std::string& name, std::uint64_t size);
  void append(std::string_view bytes);
  void finish();

 private:
  void check(std::int64_t status);

  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace lastseen
