#pragma once

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/chrono.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

#include "core/error.h"
#include "core/geometry.h"
#include "storage/codec/format.h"
#include "storage/sqlite/database.h"

// A blob is a version, some records and a checksum. The version is the data format that wrote it, so a migration need
// not rewrite blobs. Format 1 wrote none: its blobs begin with cereal's mark of byte order, which is 0 or 1.
//
// A record is the list of fields in a `serialize` function of this folder. What a released format wrote must stay
// readable, so a new field goes behind `if (version_of(archive) >= N)`, where N is a format that is not yet released.

namespace cereal {

template <class Archive, class Dense>
requires std::is_base_of_v<Eigen::PlainObjectBase<Dense>, Dense>
void serialize(Archive& archive, Dense& dense) {
  if constexpr (Dense::SizeAtCompileTime == Eigen::Dynamic) {
    auto size = static_cast<std::uint32_t>(dense.size());
    archive(size);
    dense.resize(size);
  }
  archive(binary_data(dense.data(), dense.size() * sizeof(typename Dense::Scalar)));
}

template <class Archive, class Scalar>
void serialize(Archive& archive, Eigen::Transform<Scalar, 3, Eigen::Isometry>& pose) {
  archive(pose.matrix());
}

}  // namespace cereal

namespace lastseen {

/// Adds a checksum.
Blob sealed(std::string bytes);
/// Whether a blob is empty or has its checksum.
bool is_intact(const Blob& blob);
int version_of(const Blob& blob);

struct BlobReader : cereal::PortableBinaryInputArchive {
  BlobReader(std::istream& stream, int written_by) : PortableBinaryInputArchive(stream), version(written_by) {}
  int version;
};

// cereal hands a `serialize` function the base of the archive, and only `decode` makes one for reading.
inline int version_of(const cereal::PortableBinaryInputArchive& archive) {
  return static_cast<const BlobReader&>(archive).version;
}
inline int version_of(const cereal::PortableBinaryOutputArchive& /*archive*/) { return kFormat; }

/// Among the values of `decode`, one that format 1 did not write.
template <class Value>
struct SinceFormat2 {
  Value& value;

  void serialize(auto& archive) {
    if (version_of(archive) >= 2) archive(value);
  }
};

template <class... Values>
Blob encode(const Values&... values) {
  std::ostringstream stream;
  stream.put(kFormat);
  cereal::PortableBinaryOutputArchive archive(stream);
  archive(values...);
  return sealed(std::move(stream).str());
}

/// An empty blob leaves the values as they are.
template <class... Values>
void decode(Blob blob, Values&... values) {
  if (blob.bytes.empty()) return;
  if (!is_intact(blob)) fail(Fault::kDamaged, "the database holds a damaged value; see `lastseen verify`");
  const int version = version_of(blob);
  std::istringstream stream(std::move(blob.bytes));
  if (version > 1) stream.ignore();
  try {
    BlobReader archive(stream, version);
    archive(values...);
  } catch (const std::exception& error) {
    if (is_machine_fault(error)) throw;
    fail(Fault::kDamaged, "the database holds a damaged value: {}", error.what());
  }
}

/// For values that work can go on without. A damaged one is noted as `what` and `number`, and leaves them as they are.
template <class... Values>
bool decode_if_intact(const Database& database, const char* what, std::int64_t number, Blob blob, Values&... values) {
  try {
    decode(std::move(blob), values...);
    return true;
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged) throw;
    database.note_damage(fmt::format("{} {}", what, number));
    return false;
  }
}

}  // namespace lastseen
