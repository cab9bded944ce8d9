#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

struct Tensor {
  std::vector<std::int64_t> shape;
  std::span<const float> values;  ///< The last index runs fastest.
};

/// The parameters of a trained network, by name.
struct Weights {
  std::map<std::string, Tensor> tensors;
  std::vector<std::shared_ptr<const void>> owners;  ///< Of the memory that the tensors lie in.

  bool has(const std::string& name) const { return tensors.contains(name); }
  const Tensor& at(const std::string& name) const {
    const auto found = tensors.find(name);
    if (found == tensors.end() || found->second.values.empty() || found->second.shape.empty())
      fail(Fault::kInvalid, "the model has no weights named {}", quote(name));
    return found->second;
  }
};

}  // namespace lastseen
