#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace lastseen {

namespace fs = std::filesystem;

/// An open file. Failures throw an Error with the path and the system's reason.
class File {
 public:
  static File open(const fs::path& path);
  /// Opens for reading and appending, and creates it, private to this user, when it is not there.
  static File create(const fs::path& path);
  /// Likewise, for writing at any place.
  static File edit(const fs::path& path);
  /// A new file in `folder` that is removed on destruction, unless `keep_as` has been called.
  static File temporary(const fs::path& folder);

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  const fs::path& path() const { return path_; }
  std::uint64_t size() const;

  void append(std::string_view bytes);
  /// Exactly `count` bytes. Safe from several threads.
  std::string read(std::uint64_t offset, std::uint64_t count) const;
  /// Makes a part read as zeros, and frees its space where the file system can. The file must come from `edit`.
  void blank(std::uint64_t offset, std::uint64_t count);
  void sync();

  /// Gives a temporary file its lasting name. Content and name survive a power cut once this returns.
  void keep_as(const fs::path& path);

  /// Takes a lock that lasts while the file is open; false when another process holds it.
  bool try_lock();

 private:
  File(int descriptor, fs::path path, const char* action);
  [[noreturn]] void failed(const char* action) const;

  int descriptor_ = -1;
  fs::path path_;
  bool temporary_ = false;
};

/// A file's content, mapped into memory for reading.
class MappedFile {
 public:
  explicit MappedFile(const File& file);

  std::string_view bytes() const { return {static_cast<const char*>(start_.get()), size_}; }
  /// They are read again if they are used again.
  void release_pages() const;

 private:
  std::size_t size_;
  std::shared_ptr<void> start_;
};

/// The content of a regular file or a pipe, refused when it passes `max_bytes`.
std::string read_file(const fs::path& path, std::uint64_t max_bytes = 1U << 30U);
/// Likewise, without a byte order mark. UTF-16, as Windows tools write it, comes as UTF-8.
std::string read_text_file(const fs::path& path, std::uint64_t max_bytes);
void write_file(const fs::path& path, std::string_view bytes);

/// A new folder under the system's temporary one, removed with its content on destruction.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace lastseen
