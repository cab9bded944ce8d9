#include "storage/codec/blob.h"

#include <xxhash.h>

#include <algorithm>

namespace lastseen {

namespace {

constexpr std::size_t kSealBytes = 4;

std::string seal_of(std::string_view bytes) {
  std::string seal;
  for (std::uint64_t hash = XXH3_64bits(bytes.data(), bytes.size()); seal.size() < kSealBytes; hash >>= 8U)
    seal += static_cast<char>(hash);
  return seal;
}

}  // namespace

Blob sealed(std::string bytes) {
  bytes += seal_of(bytes);
  return {std::move(bytes)};
}

bool is_intact(const Blob& blob) {
  const std::string_view bytes = blob.bytes;
  return bytes.empty() ||
         (bytes.size() > kSealBytes && bytes.ends_with(seal_of(bytes.substr(0, bytes.size() - kSealBytes))));
}

int version_of(const Blob& blob) { return blob.bytes.empty() ? kFormat : std::max<int>(blob.bytes.front(), 1); }

}  // namespace lastseen
