#include "formats/networks/onnx_graph.h"

#include <protozero/pbf_writer.hpp>

namespace lastseen {

// The numbers are those of the fields in onnx.proto.
namespace {

using protozero::pbf_writer;

constexpr int kOnnxFloat = 1;

void describe_value(pbf_writer& graph, int field, const std::string& name, const std::vector<std::int64_t>& shape) {
  pbf_writer value(graph, field);
  value.add_string(1, name);
  pbf_writer type(value, 2);
  pbf_writer tensor(type, 1);
  tensor.add_int32(1, kOnnxFloat);
  pbf_writer sides(tensor, 2);
  for (const std::int64_t side : shape) pbf_writer(sides, 1).add_int64(1, side);
}

}  // namespace

std::string OnnxGraph::constant(const Tensor& tensor) {
  std::string name = fmt::format("constant{}", ++values_);
  pbf_writer graph(graph_);
  pbf_writer initializer(graph, 5);
  for (const std::int64_t side : tensor.shape) initializer.add_int64(1, side);
  initializer.add_int32(2, kOnnxFloat);
  initializer.add_string(8, name);
  initializer.add_bytes(9, reinterpret_cast<const char*>(tensor.values.data()), tensor.values.size_bytes());
  return name;
}

std::string OnnxGraph::node(const std::string& operation, const std::vector<std::string>& inputs,
                            const Attributes& attributes) {
  constexpr int kInteger = 2;
  constexpr int kIntegers = 7;
  last_ = fmt::format("value{}", ++values_);
  pbf_writer graph(graph_);
  pbf_writer node(graph, 1);
  for (const std::string& input : inputs) node.add_string(1, input);
  node.add_string(2, last_);
  node.add_string(4, operation);
  for (const auto& [name, values] : attributes) {
    pbf_writer attribute(node, 5);
    attribute.add_string(1, name);
    for (const std::int64_t value : values) attribute.add_int64(values.size() == 1 ? 3 : 8, value);
    attribute.add_enum(20, values.size() == 1 ? kInteger : kIntegers);
  }
  return last_;
}

std::string OnnxGraph::finish(const std::vector<std::int64_t>& input_shape,
                              const std::vector<std::int64_t>& output_shape) const {
  std::string whole = graph_;
  pbf_writer graph(whole);
  graph.add_string(2, "lastseen");
  describe_value(graph, 11, kInput, input_shape);
  describe_value(graph, 12, last_, output_shape);

  std::string file;
  pbf_writer model(file);
  model.add_int64(1, 6);
  model.add_string(2, "lastseen");
  model.add_message(7, whole);
  pbf_writer(model, 8).add_int64(2, 11);
  return file;
}

}  // namespace lastseen
