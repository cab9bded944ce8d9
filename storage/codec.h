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
#include "storage/database.h"

// Values are stored as blobs in the order of their `serialize` members. That order is part of the data format:
// changing one needs a migration (see schema.cpp).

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

template <class... Values>
Blob encode(const Values&... values) {
  std::ostringstream stream;
  cereal::PortableBinaryOutputArchive archive(stream);
  archive(values...);
  return sealed(std::move(stream).str());
}

/// An empty blob leaves the values as they are.
template <class... Values>
void decode(Blob blob, Values&... values) {
  if (blob.bytes.empty()) return;
  if (!is_intact(blob)) fail(Fault::kSystem, "the database holds a damaged value; see `lastseen verify`");
  std::istringstream stream(std::move(blob.bytes));
  try {
    cereal::PortableBinaryInputArchive archive(stream);
    archive(values...);
  } catch (const std::exception& error) {
    fail(Fault::kSystem, "the database holds a damaged value: {}", error.what());
  }
}

}  // namespace lastseen
