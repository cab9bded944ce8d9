#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/weights.h"

namespace lastseen {

/// Builds an ONNX model, of opset 11, with one input and one output. Each function returns the name of its result.
class OnnxGraph {
 public:
  using Attributes = std::map<std::string, std::vector<std::int64_t>>;  ///< One value is written as a single number.

  static constexpr const char* kInput = "input";

  std::string constant(const Tensor& tensor);
  std::string node(const std::string& operation, const std::vector<std::string>& inputs,
                   const Attributes& attributes = {});
  /// The file. The last node gives the output.
  std::string finish(const std::vector<std::int64_t>& input_shape, const std::vector<std::int64_t>& output_shape) const;

 private:
  std::string graph_;
  std::string last_;
  int values_ = 0;
};

}  // namespace lastseen
