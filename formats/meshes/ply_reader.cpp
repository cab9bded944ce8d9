#include <algorithm>
#include <cstring>

#include "core/error.h"
#include "core/text.h"
#include "formats/meshes/mesh_builder.h"

namespace lastseen {
namespace {

struct PlyType {
  std::string_view name;
  std::string_view alias;
  std::size_t bytes;
  double (*read)(const char*);
};

template <class Value>
constexpr PlyType ply_type(std::string_view name, std::string_view alias) {
  return {name, alias, sizeof(Value), [](const char* bytes) {
            Value value{};
            std::memcpy(&value, bytes, sizeof value);
            return static_cast<double>(value);
          }};
}

constexpr std::array kPlyTypes{ply_type<std::int8_t>("char", "int8"),    ply_type<std::uint8_t>("uchar", "uint8"),
                               ply_type<std::int16_t>("short", "int16"), ply_type<std::uint16_t>("ushort", "uint16"),
                               ply_type<std::int32_t>("int", "int32"),   ply_type<std::uint32_t>("uint", "uint32"),
                               ply_type<float>("float", "float32"),      ply_type<double>("double", "float64")};

struct PlyProperty {
  const PlyType* count = nullptr;  ///< For a list.
  const PlyType* type = nullptr;
  std::string_view name;
};

struct PlyElement {
  std::string_view name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties;
};

class PlyReader {
 public:
  PlyReader(std::string_view bytes, MeshBuilder& builder) : words_(bytes, builder), builder_(builder) {}

  void read() {
    const std::vector<PlyElement> elements = read_header();
    binary_ = words_.rest();
    for (const PlyElement& element : elements) {
      for (std::int64_t i = 0; i < element.count && !element.properties.empty(); ++i) read_item(element);
    }
  }

 private:
  const PlyType* type_called(std::string_view name) const {
    const auto* type =
        std::ranges::find_if(kPlyTypes, [&](const PlyType& each) { return name == each.name || name == each.alias; });
    if (type == kPlyTypes.end()) words_.expected("a type of PLY", name);
    return type;
  }

  std::vector<PlyElement> read_header() {
    std::vector<PlyElement> elements;
    for (std::string_view keyword; keyword != "end_header";) {
      if (!words_.next_line()) builder_.broken("its header has no end");
      keyword = words_.word();
      if (keyword == "format") format_ = words_.word();
      if (keyword == "element") {
        const PlyElement& element = elements.emplace_back(PlyElement{words_.word(), words_.integer()});
        builder_.expect(element.name == "vertex" ? element.count : 0, element.name == "face" ? element.count : 0);
      }
      if (keyword != "property" || elements.empty()) continue;
      const std::string_view kind = words_.word();
      elements.back().properties.push_back(
          kind == "list" ? PlyProperty{type_called(words_.word()), type_called(words_.word()), words_.word()}
                         : PlyProperty{nullptr, type_called(kind), words_.word()});
    }
    if (format_ != "ascii" && format_ != "binary_little_endian" && format_ != "binary_big_endian")
      builder_.broken(fmt::format("its format is {}, which PLY does not have", quote(format_.substr(0, 40))));
    return elements;
  }

  double value(const PlyType& type) {
    if (format_ == "ascii") {
      if (words_.line_is_done() && !words_.next_line()) builder_.broken("it is cut off");
      return words_.number();
    }
    if (binary_.size() < type.bytes) builder_.broken("it is cut off");
    std::array<char, 8> bytes{};
    binary_.remove_prefix(binary_.copy(bytes.data(), type.bytes));
    if (format_ == "binary_big_endian") std::reverse(bytes.data(), bytes.data() + type.bytes);
    return type.read(bytes.data());
  }

  std::int64_t index(const PlyType& type) {
    const double number = value(type);
    if (!(number >= 0 && number < 1e10)) builder_.broken("a list has a count or an index that is out of range");
    return static_cast<std::int64_t>(number);
  }

  void read_item(const PlyElement& element) {
    Vec3 vertex = Vec3::Constant(std::numeric_limits<double>::quiet_NaN());
    for (const PlyProperty& property : element.properties) {
      const bool is_face = element.name == "face" && property.name.starts_with("vertex_ind");
      const std::int64_t count = property.count != nullptr ? index(*property.count) : 1;
      builder_.expect(count, 0);
      corners_.clear();
      for (std::int64_t i = 0; i < count; ++i) {
        if (is_face) {
          corners_.push_back(index(*property.type));
        } else if (const double number = value(*property.type);
                   property.name == "x" || property.name == "y" || property.name == "z") {
          vertex[property.name[0] - 'x'] = number;
        }
      }
      builder_.add_face(corners_);
    }
    if (element.name == "vertex") builder_.add_vertex(vertex);
  }

  MeshWords words_;
  MeshBuilder& builder_;
  std::string_view format_;
  std::string_view binary_;
  std::vector<std::int64_t> corners_;
};

}  // namespace

void read_ply(std::string_view bytes, MeshBuilder& builder) { PlyReader(bytes, builder).read(); }

}  // namespace lastseen
