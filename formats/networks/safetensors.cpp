#include "formats/networks/safetensors.h"

#include <cstring>

#include "formats/text/json.h"

namespace lastseen {

Weights map_safetensors(const fs::path& path) {
  const File file = File::open(path);
  const std::string name = printable(path.string());
  std::uint64_t header_bytes = 0;
  if (file.size() > sizeof header_bytes) std::memcpy(&header_bytes, file.read(0, 8).data(), 8);
  if (header_bytes < 2 || header_bytes > std::min<std::uint64_t>(file.size() - 8, 1U << 24U))
    fail(Fault::kMalformed, "{} is not a safetensors file", name);
  const Json header = parse_json(file.read(8, header_bytes), name);
  if (!header.is_object()) fail(Fault::kMalformed, "{} is not a safetensors file", name);

  const auto mapped = std::make_shared<MappedFile>(file);
  Weights weights{.owners = {mapped}};
  const char* data = mapped->bytes().data() + 8 + header_bytes;
  const auto data_bytes = static_cast<double>(file.size() - 8 - header_bytes);
  for (const auto& item : header.items()) {
    if (item.key() == "__metadata__") continue;
    const Field entry = Field(header, name)[item.key()];
    const std::string type = entry["dtype"].text();
    if (type == "F16" || type == "BF16")
      fail(Fault::kInvalid, "{} holds {} weights; save the model with 32-bit floats", name, type);
    if (type != "F32") continue;
    Tensor tensor;
    double count = 1;
    for (const Field& side : entry["shape"].items())
      count *= static_cast<double>(tensor.shape.emplace_back(side.integer(0, 1 << 30)));
    const std::vector<double> range = entry["data_offsets"].numbers(2, 1e15);
    if (range[0] < 0 || range[1] > data_bytes || range[1] - range[0] != 4 * count)
      fail(Fault::kMalformed, "{} is cut short or damaged: {} does not lie within it", name, quote(item.key()));
    if (count == 0) continue;
    const char* first = data + static_cast<std::size_t>(range[0]);
    tensor.values = {reinterpret_cast<const float*>(first), static_cast<std::size_t>(count)};
    if (reinterpret_cast<std::uintptr_t>(first) % alignof(float) != 0) {
      const auto aligned = std::make_shared<std::vector<float>>(tensor.values.size());
      std::memcpy(aligned->data(), first, tensor.values.size_bytes());
      tensor.values = *aligned;
      weights.owners.push_back(aligned);
    }
    weights.tensors[item.key()] = std::move(tensor);
  }
  return weights;
}

}  // namespace lastseen
