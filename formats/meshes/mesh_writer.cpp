#include "formats/meshes/mesh_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numbers>

#include "core/image.h"
#include "formats/text/json.h"

namespace lastseen {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::array<Rgb, 2> kGuessedAndSeen{{{240, 170, 90}, {150, 175, 205}}};

template <class Value>
void put_binary(std::string& bytes, const Value& value) {
  const auto raw = std::bit_cast<std::array<char, sizeof value>>(value);
  bytes.append(raw.data(), raw.size());
}

void put_point(std::string& bytes, const Point& point) {
  put_binary(bytes, std::array{point.x(), point.y(), point.z()});
}

void put_chunk(std::string& bytes, std::string_view type, std::string content, char padding) {
  content.resize((content.size() + 3) / 4 * 4, padding);
  put_binary(bytes, static_cast<std::uint32_t>(content.size()));
  bytes.append(type).append(content);
}

Json material_json(int seen) {
  const auto linear = [&](int channel) { return std::pow(kGuessedAndSeen[seen][channel] / 255.0, 2.2); };
  return {
      {"name", seen != 0 ? "seen" : "guessed"},
      {"doubleSided", true},
      {"pbrMetallicRoughness", {{"baseColorFactor", {linear(0), linear(1), linear(2), 1.0}}, {"metallicFactor", 0.0}}}};
}

}  // namespace

std::string write_ply(const Shape& shape) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar seen\n"
      "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
      shape.mesh.vertices.size(), shape.mesh.triangles.size());
  for (std::size_t i = 0; i < shape.mesh.vertices.size(); ++i) {
    put_point(bytes, shape.mesh.vertices[i]);
    put_binary(bytes, kGuessedAndSeen[shape.seen[i]]);
    put_binary(bytes, shape.seen[i]);
  }
  for (const auto& triangle : shape.mesh.triangles) put_binary(bytes += '\3', triangle);
  return bytes;
}

std::string write_glb(const Shape& shape) {
  constexpr int kFloat = 5126;
  constexpr int kUnsignedInt = 5125;
  constexpr int kVertexBuffer = 34962;
  constexpr int kIndexBuffer = 34963;
  constexpr double kHalfRoot = std::numbers::sqrt2 / 2;
  Json document =
      Json::parse(R"({"asset": {"version": "2.0", "generator": "lastseen"}, "scene": 0, "scenes": [{"nodes": [0]}]})");
  document["nodes"].push_back({{"mesh", 0}, {"rotation", {-kHalfRoot, 0.0, 0.0, kHalfRoot}}});
  std::string data;
  const auto add_accessor = [&](const std::string& bytes, int target, Json accessor) {
    accessor["bufferView"] = document["bufferViews"].size();
    document["bufferViews"].push_back(
        {{"buffer", 0}, {"byteOffset", data.size()}, {"byteLength", bytes.size()}, {"target", target}});
    document["accessors"].push_back(std::move(accessor));
    data += bytes;
    return document["accessors"].size() - 1;
  };
  std::string positions;
  for (const Point& vertex : shape.mesh.vertices) put_point(positions, vertex);
  const Box box = shape.mesh.bounds();
  add_accessor(positions, kVertexBuffer,
               {{"componentType", kFloat},
                {"type", "VEC3"},
                {"count", shape.mesh.vertices.size()},
                {"min", {box.min().x(), box.min().y(), box.min().z()}},
                {"max", {box.max().x(), box.max().y(), box.max().z()}}});
  std::array<std::string, 2> indices;
  for (const auto& triangle : shape.mesh.triangles) put_binary(indices[shape.shows(triangle) ? 1 : 0], triangle);
  for (const int seen : {1, 0}) {
    if (indices[seen].empty()) continue;
    const auto accessor =
        add_accessor(indices[seen], kIndexBuffer,
                     {{"componentType", kUnsignedInt}, {"type", "SCALAR"}, {"count", indices[seen].size() / 4}});
    document["meshes"][0]["primitives"].push_back(
        {{"attributes", {{"POSITION", 0}}}, {"indices", accessor}, {"material", document["materials"].size()}});
    document["materials"].push_back(material_json(seen));
  }
  document["buffers"].push_back({{"byteLength", data.size()}});
  std::string chunks;
  put_chunk(chunks, "JSON", document.dump(), ' ');
  put_chunk(chunks, {"BIN\0", 4}, std::move(data), '\0');
  std::string bytes = "glTF";
  put_binary(bytes, std::array<std::uint32_t, 2>{2, static_cast<std::uint32_t>(12 + chunks.size())});
  return bytes + chunks;
}

}  // namespace lastseen
