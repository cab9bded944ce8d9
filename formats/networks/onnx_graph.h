#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "core/weights.h"

namespace lastseen {

/// Builds an ONNX model. Each function returns the name of its result.
class OnnxGraph {
 public:
  using Value = std::string;
  using Integers = std::vector<std::int64_t>;
  using Attributes = std::map<std::string, std::variant<int, float, std::string, Integers>>;

  /// As onnx.proto numbers them.
  enum class Type { kFloat = 1, kUnsigned8 = 2, kSigned8 = 3, kSigned64 = 7 };

  /// In a shape, a side that may have any length.
  static constexpr std::int64_t kAny = -1;

  /// `opset` is the version of ONNX's operators.
  explicit OnnxGraph(int opset) : opset_(opset) {}

  Value input(const std::string& name, const Integers& shape, Type type = Type::kFloat);
  Value constant(Type type, const Integers& shape, std::span<const std::byte> values);
  Value constant(const Tensor& tensor) { return constant(Type::kFloat, tensor.shape, std::as_bytes(tensor.values)); }
  Value number(float value) { return constant({{}, {&value, 1}}); }
  Value integers(const Integers& values) {
    return constant(Type::kSigned64, {std::ssize(values)}, std::as_bytes(std::span(values)));
  }
  Value node(const std::string& operation, const std::vector<Value>& inputs, const Attributes& attributes = {});
  void output(const Value& value, const Integers& shape);

  /// The file.
  std::string finish() const;

 private:
  int opset_;
  std::string graph_;
  int values_ = 0;
};

}  // namespace lastseen
