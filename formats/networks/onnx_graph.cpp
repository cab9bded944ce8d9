#include "formats/networks/onnx_graph.h"

#include <protozero/pbf_writer.hpp>

namespace lastseen {

// The numbers are those of the fields in onnx.proto.
namespace {

using protozero::pbf_writer;

void describe_value(std::string& bytes, int field, const std::string& name, const OnnxGraph::Integers& shape,
                    OnnxGraph::Type element) {
  pbf_writer graph(bytes);
  pbf_writer value(graph, field);
  value.add_string(1, name);
  pbf_writer type(value, 2);
  pbf_writer tensor(type, 1);
  tensor.add_int32(1, static_cast<int>(element));
  pbf_writer sides(tensor, 2);
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    pbf_writer side(sides, 1);
    shape[axis] == OnnxGraph::kAny ? side.add_string(2, fmt::format("{}_{}", name, axis))
                                   : side.add_int64(1, shape[axis]);
  }
}

}  // namespace

OnnxGraph::Value OnnxGraph::input(const std::string& name, const Integers& shape, Type type) {
  describe_value(graph_, 11, name, shape, type);
  return name;
}

void OnnxGraph::output(const Value& value, const Integers& shape) {
  describe_value(graph_, 12, value, shape, Type::kFloat);
}

OnnxGraph::Value OnnxGraph::constant(Type type, const Integers& shape, std::span<const std::byte> values) {
  Value name = fmt::format("constant{}", ++values_);
  pbf_writer graph(graph_);
  pbf_writer initializer(graph, 5);
  for (const std::int64_t side : shape) initializer.add_int64(1, side);
  initializer.add_int32(2, static_cast<int>(type));
  initializer.add_string(8, name);
  initializer.add_bytes(9, reinterpret_cast<const char*>(values.data()), values.size());
  return name;
}

OnnxGraph::Value OnnxGraph::node(const std::string& operation, const std::vector<Value>& inputs,
                                 const Attributes& attributes) {
  constexpr std::array kAttributeTypes{2, 1, 3, 7};  // In the order of the variant.
  Value result = fmt::format("value{}", ++values_);
  pbf_writer graph(graph_);
  pbf_writer node(graph, 1);
  for (const Value& input : inputs) node.add_string(1, input);
  node.add_string(2, result);
  node.add_string(4, operation);
  for (const auto& [name, value] : attributes) {
    pbf_writer attribute(node, 5);
    attribute.add_string(1, name);
    if (const auto* integer = std::get_if<int>(&value)) attribute.add_int64(3, *integer);
    if (const auto* number = std::get_if<float>(&value)) attribute.add_float(2, *number);
    if (const auto* text = std::get_if<std::string>(&value)) attribute.add_string(4, *text);
    if (const auto* list = std::get_if<Integers>(&value)) {
      for (const std::int64_t each : *list) attribute.add_int64(8, each);
    }
    attribute.add_enum(20, kAttributeTypes.at(value.index()));
  }
  return result;
}

std::string OnnxGraph::finish() const {
  constexpr int kFileVersion = 6;
  std::string file;
  pbf_writer model(file);
  model.add_int64(1, kFileVersion);
  model.add_string(2, "lastseen");
  pbf_writer(model, 8).add_int64(2, opset_);
  std::string name;
  pbf_writer(name).add_string(2, "lastseen");
  model.add_bytes_vectored(7, graph_, name);
  return file;
}

}  // namespace lastseen
