#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "core/mesh.h"
#include "formats/limits.h"

namespace lastseen {

/// Collects what a parser finds, within the limits.
class MeshBuilder {
 public:
  MeshBuilder(std::string_view name, const Limits& limits) : name_(name), most_(limits.mesh_triangles) {}

  /// Throws for the counts in a header, before anything is read.
  void expect(std::int64_t vertices, std::int64_t faces) const;
  void add_vertex(const Vec3& vertex);
  /// By the indices of its vertices, from 0. They may be added later.
  void add_face(std::span<const std::int64_t> corners);
  std::int64_t vertex_count() const { return std::ssize(mesh_.vertices); }
  Mesh finish() const;

  [[noreturn]] void broken(std::string_view why) const;

 private:
  std::string name_;
  std::int64_t most_;
  Mesh mesh_;
};

/// The words of a text, line by line, without blank lines and comments.
class MeshWords {
 public:
  MeshWords(std::string_view text, const MeshBuilder& builder) : rest_(text), builder_(builder) {}

  bool next_line();
  /// Empty at the end of the line.
  std::string_view word();
  /// These throw, with the line's number, for anything else.
  double number();
  std::int64_t integer() { return integer(word()); }
  std::int64_t integer(std::string_view text) const;
  Vec3 vector();
  bool line_is_done() const;
  /// All that follows this line.
  std::string_view rest() const { return rest_; }

  [[noreturn]] void expected(std::string_view what, std::string_view found) const;

 private:
  std::string_view rest_;
  std::string_view line_;
  std::int64_t line_number_ = 0;
  const MeshBuilder& builder_;
};

void read_ply(std::string_view bytes, MeshBuilder& builder);

}  // namespace lastseen
