#include "formats/bytes/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <clocale>
#include <vector>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr std::size_t kBlockBytes = 1U << 18U;

/// libarchive converts names to the thread's locale, and loses those that the "C" locale cannot spell.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = uselocale(kUtf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  locale_t previous_;
};

[[noreturn]] void damaged(archive* reader) {
  const char* reason = archive_error_string(reader);
  fail(Fault::kMalformed, "the archive is cut off or damaged: {}",
       printable(reason != nullptr ? reason : "no reason given"));
}

/// What macOS puts beside each file that it archives.
bool is_resource_fork(const std::string& path) {
  return path.starts_with("__MACOSX/") || path.starts_with("._") || path.find("/._") != std::string::npos;
}

ImageFile copy_entry(archive* reader, const std::string& name, File& pack, const Limits& limits,
                     std::vector<char>& block) {
  ImageFile file{.name = name, .offset = pack.size()};
  while (true) {
    const la_ssize_t count = archive_read_data(reader, block.data(), block.size());
    if (count < 0) damaged(reader);
    if (count == 0) return file;
    file.bytes += count;
    if (std::cmp_greater(file.offset + file.bytes, limits.body_bytes)) {
      fail(Fault::kTooLarge, "the archive unpacks to more than {} bytes (limits.body_bytes)", limits.body_bytes);
    }
    pack.append({block.data(), static_cast<std::size_t>(count)});
  }
}

}  // namespace

std::optional<std::string> path_inside_archive(std::string_view path) {
  if (path.starts_with('/') || path.starts_with('\\')) return std::nullopt;
  std::string result;
  while (!path.empty()) {
    const std::string_view part = path.substr(0, path.find_first_of("/\\"));
    path.remove_prefix(std::min(part.size() + 1, path.size()));
    if (part == "..") return std::nullopt;
    if (part.empty() || part == ".") continue;
    if (!result.empty()) result += '/';
    result += part;
  }
  if (result.empty()) return std::nullopt;
  return result;
}

std::map<std::string, ImageFile> unpack_archive(const File& source, File& pack, const Limits& limits) {
  const Utf8Locale locale;
  const std::unique_ptr<archive, int (*)(archive*)> owner(archive_read_new(), archive_read_free);
  archive* reader = owner.get();
  // One by one, since some of the other filters run external programs.
  archive_read_support_filter_gzip(reader);
  archive_read_support_format_tar(reader);
  archive_read_support_format_zip(reader);
  lseek(source.descriptor(), 0, SEEK_SET);
  if (archive_read_open_fd(reader, source.descriptor(), kBlockBytes) != ARCHIVE_OK) {
    const std::string start = source.read(0, std::min<std::uint64_t>(source.size(), 24));
    if (start.starts_with("\x1F\x8B") || start.starts_with("PK"))
      fail(Fault::kMalformed, "the archive is cut off or damaged, or is a gzip file that holds no tar");
    if (start.starts_with("--"))
      fail(Fault::kMalformed, "the body is a form; send the archive itself, as with curl -T");
    fail(Fault::kMalformed, "the body is neither a JSON object nor a tar, tar.gz or zip archive; it begins {}",
         quote(start));
  }

  std::map<std::string, ImageFile> files;
  std::vector<char> block(kBlockBytes);
  const int max_entries = 6 * limits.frames + 100;
  for (int entries = 1;; ++entries) {
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(reader, &entry);
    if (status == ARCHIVE_EOF) return files;
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) damaged(reader);
    if (entries > max_entries)
      fail(Fault::kTooLarge, "the archive has more than {} entries (limits.frames)", max_entries);

    const char* given = archive_entry_pathname(entry);
    const char* link = archive_entry_hardlink(entry);
    const std::string name = path_inside_archive(given != nullptr ? given : "").value_or("");
    if (archive_entry_size(entry) > limits.body_bytes)
      fail(Fault::kTooLarge, "the archive unpacks to more than {} bytes (limits.body_bytes)", limits.body_bytes);
    // Even what is of no use is read, so that skipping it cannot inflate without bound.
    const ImageFile file = copy_entry(reader, name, pack, limits, block);
    if (name.empty() || is_resource_fork(name)) continue;
    if (link != nullptr) {
      const auto target = files.find(path_inside_archive(link).value_or(""));
      if (target != files.end()) files[name] = {name, target->second.offset, target->second.bytes};
    } else if (archive_entry_filetype(entry) == AE_IFREG) {
      files[name] = file;
    }
  }
}

void extract_tar(const File& source, const std::function<File(const std::string& name)>& target) {
  const std::unique_ptr<archive, int (*)(archive*)> owner(archive_read_new(), archive_read_free);
  archive* reader = owner.get();
  archive_read_support_filter_gzip(reader);
  archive_read_support_format_tar(reader);
  if (archive_read_open_fd(reader, source.descriptor(), kBlockBytes) != ARCHIVE_OK) damaged(reader);
  std::vector<char> block(kBlockBytes);
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader, &entry)) != ARCHIVE_EOF;) {
    if (status != ARCHIVE_OK) damaged(reader);
    if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_pathname(entry) == nullptr) continue;
    File file = target(archive_entry_pathname(entry));
    copy_entry(reader, "", file, {.body_bytes = std::numeric_limits<std::int64_t>::max()}, block);
    file.sync();
  }
}

// With zlib, since libarchive does not check a gzip file's checksum.
void gunzip(const File& source, File& target, const Limits& limits) {
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> reader(gzopen(source.path().c_str(), "rbe"), gzclose);
  if (!reader) fail(Fault::kSystem, "cannot open {}", printable(source.path().string()));
  std::vector<char> block(kBlockBytes);
  for (int count = 0; (count = gzread(reader.get(), block.data(), block.size())) > 0;) {
    target.append({block.data(), static_cast<std::size_t>(count)});
    if (std::cmp_greater(target.size(), limits.body_bytes))
      fail(Fault::kTooLarge, "the body unpacks to more than {} bytes (limits.body_bytes)", limits.body_bytes);
  }
  int status = Z_OK;
  gzerror(reader.get(), &status);
  if (status != Z_OK) fail(Fault::kMalformed, "the body's gzip is cut off or damaged");
}

TarWriter::TarWriter(std::string& target) : archive_(archive_write_new(), archive_write_free) {
  const auto append = [](archive* /*writer*/, void* text, const void* bytes, std::size_t count) {
    static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), count);
    return static_cast<la_ssize_t>(count);
  };
  check(archive_write_set_format_gnutar(archive_.get()));
  check(archive_write_open(archive_.get(), &target, nullptr, append, nullptr));
}

TarWriter::TarWriter(File& target) : archive_(archive_write_new(), archive_write_free) {
  check(archive_write_set_format_gnutar(archive_.get()));
  check(archive_write_open_fd(archive_.get(), target.descriptor()));
}

void TarWriter::add(const std::string& name, std::string_view bytes) {
  begin(name, bytes.size());
  append(bytes);
}

void TarWriter::begin(const std::string& name, std::uint64_t size) {
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(), archive_entry_free);
  archive_entry_set_pathname(entry.get(), name.c_str());
  archive_entry_set_filetype(entry.get(), AE_IFREG);
  archive_entry_set_perm(entry.get(), 0644);
  archive_entry_set_size(entry.get(), static_cast<la_int64_t>(size));
  check(archive_write_header(archive_.get(), entry.get()));
}

void TarWriter::append(std::string_view bytes) {
  check(archive_write_data(archive_.get(), bytes.data(), bytes.size()));
}

void TarWriter::finish() { check(archive_write_close(archive_.get())); }

void TarWriter::check(std::int64_t status) {
  if (status >= 0) return;
  const char* reason = archive_error_string(archive_.get());
  fail(Fault::kSystem, "cannot write an archive: {}", reason != nullptr ? reason : "no reason given");
}

}  // namespace lastseen
