#pragma once

#include <functional>
#include <optional>

#include "engine/models/folder.h"

namespace lastseen {

struct ModelFiles {
  std::string name;
  std::string source;  ///< For people to read.
  fs::path weights;    ///< ONNX or safetensors.
  /// Another file of the model, such as config.json; nothing if it has none. It is asked only for those that are
  /// needed.
  std::function<std::optional<fs::path>(const std::string&)> beside;
};

/// Recognises a model, converts it if it must, checks that it tells two pictures apart, and only then puts it in the
/// folder, in place of any of that name.
ModelCard install_model(const ModelFiles& files, const fs::path& folder);

/// Throws unless it can be the name of a folder and the value of a setting.
void check_model_name(const std::string& name);

}  // namespace lastseen
