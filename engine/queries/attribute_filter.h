#pragma once

#include "storage/log/attributes.h"

namespace lastseen {

/// As it is stored: in lower case, and as it looks. Throws if it is no good as a key.
std::string attribute_key(std::string_view given);

/// Conditions on attributes. Each is KEY, which any value meets, or KEY=VALUE. Case does not count.
class AttributeFilter {
 public:
  AttributeFilter() = default;
  /// An object must meet all of the first, and none of the second.
  AttributeFilter(const std::vector<std::string>& with, const std::vector<std::string>& without);

  bool empty() const { return conditions_.empty(); }
  bool passes(const Attributes& attributes) const;

 private:
  struct Condition {
    std::string key;
    std::optional<std::string> value;
    bool wanted = true;
  };
  std::vector<Condition> conditions_;
};

}  // namespace lastseen
