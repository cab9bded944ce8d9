#include "formats/meshes/mesh_builder.h"

#include <algorithm>
#include <charconv>
#include <map>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr std::string_view kMeshBlanks = " \t\r\f\v";

template <class Number>
bool read_whole(std::string_view text, Number& value) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

void MeshBuilder::broken(std::string_view why) const { fail(Fault::kInvalid, "{} is a broken mesh: {}", name_, why); }

void MeshBuilder::expect(std::int64_t vertices, std::int64_t faces) const {
  if (vertices < 0 || faces < 0) broken("it gives a negative count");
  if (faces > most_ || vertices > 3 * most_) {
    fail(Fault::kTooLarge,
         "{} is huge: it has more than {} triangles (limits.mesh_triangles); decimate it, as with MeshLab or Blender",
         name_, most_);
  }
}

void MeshBuilder::add_vertex(const Vec3& vertex) {
  expect(vertex_count() + 1, 0);
  if (!vertex.allFinite() || vertex.cwiseAbs().maxCoeff() > 1e9)
    broken(fmt::format("vertex {} is not a usable number", vertex_count() + 1));
  mesh_.vertices.emplace_back(vertex.cast<float>());
}

void MeshBuilder::add_face(std::span<const std::int64_t> corners) {
  for (const std::int64_t corner : corners) {
    if (corner < 0 || corner > 3 * most_) broken("a face refers to a vertex that does not exist");
  }
  for (std::size_t i = 2; i < corners.size(); ++i) {
    expect(0, std::ssize(mesh_.triangles) + 1);
    mesh_.triangles.push_back(
        {static_cast<int>(corners[0]), static_cast<int>(corners[i - 1]), static_cast<int>(corners[i])});
  }
}

Mesh MeshBuilder::finish() const {
  if (mesh_.triangles.empty())
    broken(mesh_.vertices.empty() ? "it is empty"
                                  : "it has points but no faces, like a cloud or a file that is cut off");
  Mesh mesh;
  std::map<std::array<float, 3>, int> places;
  for (int i = 0; i < std::ssize(mesh_.triangles); ++i) {
    std::array<int, 3> corners = mesh_.triangles[i];
    if (std::ranges::max(corners) >= vertex_count())
      broken(fmt::format("a face refers to a vertex beyond the {} that it has", vertex_count()));
    if (mesh_.area_of(i).isZero(0)) continue;
    for (int& corner : corners) {
      const Point& vertex = mesh_.vertices[corner];
      const auto [place, added] =
          places.try_emplace({vertex.x(), vertex.y(), vertex.z()}, static_cast<int>(places.size()));
      if (added) mesh.vertices.push_back(vertex);
      corner = place->second;
    }
    mesh.triangles.push_back(corners);
  }
  if (mesh.triangles.empty()) broken("none of its faces has an area");
  return mesh;
}

bool MeshWords::next_line() {
  do {
    if (rest_.empty()) return false;
    std::size_t end = std::min(rest_.find_first_of("\r\n"), rest_.size());
    line_ = rest_.substr(0, end);
    line_ = line_.substr(0, line_.find('#'));
    end += rest_.substr(end).starts_with("\r\n") ? 2 : 1;
    rest_.remove_prefix(std::min(end, rest_.size()));
    ++line_number_;
  } while (line_is_done());
  return true;
}

bool MeshWords::line_is_done() const { return line_.find_first_not_of(kMeshBlanks) == std::string_view::npos; }

std::string_view MeshWords::word() {
  line_.remove_prefix(std::min(line_.find_first_not_of(kMeshBlanks), line_.size()));
  const std::string_view found = line_.substr(0, line_.find_first_of(kMeshBlanks));
  line_.remove_prefix(found.size());
  return found;
}

double MeshWords::number() {
  const std::string_view text = word();
  double value = 0;
  if (!read_whole(text, value)) expected("a number", text);
  return value;
}

std::int64_t MeshWords::integer(std::string_view text) const {
  std::int64_t value = 0;
  if (!read_whole(text, value)) expected("a whole number", text);
  return value;
}

Vec3 MeshWords::vector() { return Vec3{number(), number(), number()}; }

void MeshWords::expected(std::string_view what, std::string_view found) const {
  builder_.broken(fmt::format("line {} should have {}, but {}", line_number_, what,
                              found.empty() ? "ends" : "has " + quote(found.substr(0, 40))));
}

}  // namespace lastseen
