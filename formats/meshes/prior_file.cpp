#include "formats/meshes/prior_file.h"

#include <array>
#include <bit>
#include <cstring>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/digest.h"

namespace lastseen {
namespace {

constexpr std::string_view kPriorMagic = "LSPRIOR\n";
constexpr std::int32_t kPriorVersion = 1;

/// Little-endian, as are the 32-bit floats of `kPriorArrays` that follow it.
struct PriorHeader {
  std::array<char, 8> magic;
  std::uint64_t checksum;  ///< Of all after it.
  std::int32_t version;
  std::int32_t meshes;
  std::int64_t examples;
};
static_assert(sizeof(PriorHeader) == kPriorHeaderBytes && std::endian::native == std::endian::little);

constexpr std::size_t kPriorCheckedFrom = offsetof(PriorHeader, version);
constexpr std::array kPriorArrays{&ShapePrior::mean, &ShapePrior::basis, &ShapePrior::example_codes,
                                  &ShapePrior::example_proportions};

}  // namespace

std::string write_prior(const ShapePrior& prior) {
  PriorHeader header{{}, 0, kPriorVersion, prior.meshes, prior.examples()};
  kPriorMagic.copy(header.magic.data(), header.magic.size());
  std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
  for (const auto array : kPriorArrays)
    bytes.append(reinterpret_cast<const char*>((prior.*array).data()), (prior.*array).size() * sizeof(float));
  header.checksum = checksum_of(std::string_view(bytes).substr(kPriorCheckedFrom));
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

ShapePrior read_prior(std::string_view bytes, std::string_view name) {
  const auto require = [&](bool condition, const char* otherwise) {
    if (!condition) fail(Fault::kMalformed, "{} {}", printable(name), otherwise);
  };
  require(bytes.size() >= kPriorHeaderBytes && bytes.starts_with(kPriorMagic), "is not a shape prior");
  PriorHeader header{};
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.version != kPriorVersion)
    fail(Fault::kInvalid, "{} is a shape prior of version {}, and this lastseen reads version {}", printable(name),
         header.version, kPriorVersion);
  require(header.checksum == checksum_of(bytes.substr(kPriorCheckedFrom)), "is damaged: its checksum is wrong");
  require(header.examples >= 1 && header.examples <= ShapePrior::kMostExamples && header.meshes >= header.examples,
          "has an impossible number of examples");

  ShapePrior prior{header.meshes, Eigen::VectorXf(ShapePrior::kCells),
                   Eigen::VectorXf(ShapePrior::kCells * ShapePrior::kCodeSize),
                   Eigen::VectorXf(header.examples * ShapePrior::kCodeSize), Eigen::VectorXf(header.examples * 2)};
  bytes.remove_prefix(sizeof header);
  for (const auto array : kPriorArrays) {
    const float largest = array == &ShapePrior::example_codes ? 100 : 10;
    const std::size_t count = (prior.*array).size() * sizeof(float);
    require(bytes.size() >= count, "is cut off");
    std::memcpy((prior.*array).data(), bytes.data(), count);
    require(((prior.*array).array().abs() <= largest).all(), "holds numbers that are out of range");
    bytes.remove_prefix(count);
  }
  require(bytes.empty(), "is too long");
  return prior;
}

}  // namespace lastseen
