#include "formats/meshes/mesh_reader.h"

#include <cstring>

#include "core/error.h"
#include "formats/meshes/mesh_builder.h"

namespace lastseen {
namespace {

constexpr std::size_t kStlHeaderBytes = 84;
constexpr std::size_t kStlFacetBytes = 50;

void read_obj(std::string_view text, MeshBuilder& builder) {
  for (MeshWords words(text, builder); words.next_line();) {
    const std::string_view keyword = words.word();
    if (keyword == "v") builder.add_vertex(words.vector());
    if (keyword != "f") continue;
    std::vector<std::int64_t> corners;
    while (corners.size() < 3 || !words.line_is_done()) {
      const std::string_view corner = words.word();
      if (corner == "\\" && words.next_line()) continue;
      const std::int64_t number = words.integer(corner.substr(0, corner.find('/')));
      corners.push_back(number < 0 ? builder.vertex_count() + number : number - 1);
      builder.expect(std::ssize(corners), 0);
    }
    builder.add_face(corners);
  }
}

/// From after its keyword, since ModelNet's files have the counts on that line.
void read_off(std::string_view text, MeshBuilder& builder) {
  MeshWords words(text, builder);
  const auto next_line = [&] {
    if (!words.next_line()) builder.broken("it is cut off");
  };
  next_line();
  const std::int64_t vertices = words.integer();
  const std::int64_t faces = words.integer();
  builder.expect(vertices, faces);
  for (std::int64_t i = 0; i < vertices; ++i) {
    next_line();
    builder.add_vertex(words.vector());
  }
  for (std::int64_t i = 0; i < faces; ++i) {
    next_line();
    const std::int64_t count = words.integer();
    builder.expect(count, 0);
    std::vector<std::int64_t> corners;
    while (std::ssize(corners) < count) corners.push_back(words.integer());
    builder.add_face(corners);
  }
}

void add_last_three(MeshBuilder& builder) {
  const std::int64_t count = builder.vertex_count();
  builder.add_face(std::array{count - 3, count - 2, count - 1});
}

void read_text_stl(std::string_view text, MeshBuilder& builder) {
  std::string_view keyword;
  for (MeshWords words(text, builder); words.next_line();) {
    keyword = words.word();
    if (keyword == "vertex") builder.add_vertex(words.vector());
    if (keyword == "endloop") add_last_three(builder);
  }
  if (keyword != "endsolid") builder.broken("it is cut off before endsolid");
}

std::uint64_t stl_facets(std::string_view bytes) {
  std::uint32_t count = 0;
  if (bytes.size() >= kStlHeaderBytes) std::memcpy(&count, &bytes[kStlHeaderBytes - sizeof count], sizeof count);
  return count;
}

void read_binary_stl(std::string_view bytes, MeshBuilder& builder) {
  builder.expect(0, static_cast<std::int64_t>(stl_facets(bytes)));
  for (std::uint64_t facet = 0; facet < stl_facets(bytes); ++facet) {
    std::array<float, 12> numbers{};  // A normal, and three corners.
    std::memcpy(numbers.data(), &bytes[kStlHeaderBytes + facet * kStlFacetBytes], sizeof numbers);
    for (int corner = 1; corner <= 3; ++corner) builder.add_vertex(Point(&numbers[3 * corner]).cast<double>());
    add_last_three(builder);
  }
}

bool has_obj_vertex(std::string_view text, const MeshBuilder& builder) {
  for (MeshWords words(text, builder); words.next_line();) {
    if (words.word() == "v") return true;
  }
  return false;
}

}  // namespace

Mesh read_mesh(std::string_view bytes, std::string_view name, const Limits& limits) {
  MeshBuilder builder(name, limits);
  const std::string_view text = bytes.starts_with("\xEF\xBB\xBF") ? bytes.substr(3) : bytes;
  MeshWords words(text, builder);
  const std::string_view first = words.next_line() ? words.word() : "";
  const bool is_text = text.find('\0') == std::string_view::npos;
  // A binary STL may begin with any words, and so is known by its length, which some programs pad.
  const std::uint64_t stl_bytes = kStlHeaderBytes + kStlFacetBytes * stl_facets(bytes);
  if (first == "ply") {
    read_ply(text, builder);
  } else if (!is_text && stl_facets(bytes) > 0 && bytes.size() >= stl_bytes &&
             bytes.size() < stl_bytes + kStlFacetBytes) {
    read_binary_stl(bytes, builder);
  } else if (is_text && first.find("OFF") <= 4) {
    read_off(text.substr(first.data() - text.data() + first.find("OFF") + 3), builder);
  } else if (is_text && first == "solid") {
    read_text_stl(text, builder);
  } else if (is_text && has_obj_vertex(text, builder)) {
    read_obj(text, builder);
  } else {
    fail(Fault::kInvalid, "{} must be a mesh in OBJ, PLY, STL or OFF, but {}", name,
         bytes.empty()                                                    ? "is empty"
         : bytes.starts_with("glTF")                                      ? "is glTF; export it as one of those"
         : bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ? "is UTF-16 text; save it as UTF-8"
         : is_text                                                        ? "is other text"
                   : "is none of those, or is a binary STL that is cut off");
  }
  return builder.finish();
}

void check_mesh_scale(const Mesh& mesh, std::string_view name, std::string_view remedy) {
  constexpr float kLongestM = 15;
  constexpr float kShortestM = 0.005F;
  const Point size = mesh.bounds().sizes();
  if (size.maxCoeff() > kLongestM || size.maxCoeff() < kShortestM) {
    fail(Fault::kInvalid, "{} measures {:.3g} x {:.3g} x {:.3g}, so it is {} and not in metres; {}", name, size.x(),
         size.y(), size.z(), size.maxCoeff() > kLongestM ? "likely in millimetres, or centimetres," : "scaled down",
         remedy);
  }
}

}  // namespace lastseen
