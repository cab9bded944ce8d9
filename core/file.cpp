#include "core/file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <system_error>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

[[noreturn]] void fail_on(const char* action, const fs::path& path) {
  const int code = errno;
  fail(Fault::kSystem, "cannot {} {}: {}", action, printable(path.string()), std::generic_category().message(code));
}

}  // namespace

File::File(int descriptor, fs::path path, const char* action) : descriptor_(descriptor), path_(std::move(path)) {
  if (descriptor_ < 0) failed(action);
}

void File::failed(const char* action) const { fail_on(action, path_); }

File File::open(const fs::path& path) { return {::open(path.c_str(), O_RDONLY | O_CLOEXEC), path, "open"}; }

File File::create(const fs::path& path) {
  return {::open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600), path, "create"};
}

File File::edit(const fs::path& path) {
  return {::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600), path, "open"};
}

File File::temporary(const fs::path& folder) {
  std::string name = folder / "XXXXXX";
  const int descriptor = ::mkostemp(name.data(), O_CLOEXEC);
  File file(descriptor, name, "create");
  file.temporary_ = true;
  return file;
}

File::File(File&& other) noexcept { *this = std::move(other); }

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  std::swap(temporary_, other.temporary_);
  return *this;
}

File::~File() {
  if (temporary_) ::unlink(path_.c_str());
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) failed("examine");
  return status.st_size;
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) failed("write");
    if (written > 0) bytes.remove_prefix(written);
  }
}

std::string File::read(std::uint64_t offset, std::uint64_t count) const {
  std::string bytes(count, '\0');
  for (std::uint64_t done = 0; done < count;) {
    const ssize_t got = ::pread(descriptor_, bytes.data() + done, count - done, static_cast<off_t>(offset + done));
    if (got == 0) fail(Fault::kDamaged, "{} is shorter than it should be", printable(path_.string()));
    if (got < 0 && errno != EINTR) failed("read");
    if (got > 0) done += got;
  }
  return bytes;
}

void File::blank(std::uint64_t offset, std::uint64_t count) {
  if (count == 0 || ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
                                static_cast<off_t>(count)) == 0)
    return;
  if (::lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) failed("write");
  const std::string zeros(std::min<std::uint64_t>(count, 1U << 20U), '\0');
  for (std::uint64_t done = 0; done < count; done += zeros.size())
    append(std::string_view(zeros).substr(0, count - done));
}

void File::sync() {
  if (::fsync(descriptor_) != 0) failed("sync");
}

void File::keep_as(const fs::path& path) {
  sync();
  if (::rename(path_.c_str(), path.c_str()) != 0) failed("rename");
  path_ = path;
  temporary_ = false;
  open(path.parent_path()).sync();
}

bool File::try_lock() {
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return true;
  if (errno != EWOULDBLOCK) failed("lock");
  return false;
}

MappedFile::MappedFile(const File& file) : size_(file.size()) {
  void* start = mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, file.descriptor(), 0);
  if (start == MAP_FAILED)  // NOLINT(performance-no-int-to-ptr)
    fail(Fault::kSystem, "cannot map {}: {}", printable(file.path().string()), std::strerror(errno));
  start_ = {start, [size = size_](void* mapped) { munmap(mapped, size); }};
}

void MappedFile::release_pages() const { madvise(start_.get(), size_, MADV_DONTNEED); }

std::string read_file(const fs::path& path, std::uint64_t max_bytes) {
  const File file = File::open(path);
  std::string bytes;
  std::array<char, 65536> chunk{};
  while (const ssize_t got = ::read(file.descriptor(), chunk.data(), chunk.size())) {
    if (got < 0 && errno != EINTR) fail_on("read", path);
    if (got > 0) bytes.append(chunk.data(), got);
    if (bytes.size() > max_bytes) fail(Fault::kTooLarge, "{} is over {} bytes", printable(path.string()), max_bytes);
  }
  return bytes;
}

std::string read_text_file(const fs::path& path, std::uint64_t max_bytes) {
  std::string text = read_file(path, max_bytes);
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    std::string converted(2 * text.size(), '\0');
    char* in = text.data();
    char* out = converted.data();
    std::size_t in_left = text.size();
    std::size_t out_left = converted.size();
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", "UTF-16"), iconv_close);
    iconv(converter.get(), &in, &in_left, &out, &out_left);
    if (in_left != 0) fail(Fault::kMalformed, "{} is damaged UTF-16; save it as UTF-8", printable(path.string()));
    text = converted.substr(0, converted.size() - out_left);
  }
  if (text.find('\0') != std::string::npos)
    fail(Fault::kMalformed, "{} has zero bytes, so it is not text or is UTF-16; save it as UTF-8",
         printable(path.string()));
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

void write_file(const fs::path& path, std::string_view bytes) {
  std::ofstream out(path, std::ios::binary);
  out.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  out.close();
  if (!out) fail_on("write", path);
}

ScratchFolder::ScratchFolder() {
  std::string name = fs::temp_directory_path() / "lastseen-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) fail_on("create", name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace lastseen
