#include "formats/networks/model_config.h"

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

ModelConfig::ModelConfig(Json json, std::string path) : json_(std::move(json)), path_(std::move(path)) {
  if (!json_.is_object()) fail(Fault::kMalformed, "{} must be a JSON object", path_);
}

ModelConfig ModelConfig::part(const std::string& key) const {
  return ModelConfig(has(key) ? json_[key] : Json::object(), fmt::format("{} in {}", key, path_));
}

int ModelConfig::count(const std::string& key, int usual) const {
  return has(key) ? static_cast<int>(Field(json_, path_)[key].integer(1, 1 << 20)) : usual;
}

float ModelConfig::number(const std::string& key, float usual) const {
  if (has(key) && !json_[key].is_number()) refuse(key);
  return has(key) ? json_[key].get<float>() : usual;
}

std::string ModelConfig::text(const std::string& key, const std::string& usual) const {
  return has(key) ? Field(json_, path_)[key].text() : usual;
}

void ModelConfig::require(const std::string& key, const Json& only) const {
  if (has(key) && json_[key] != only) refuse(key);
}

void ModelConfig::refuse(const std::string& key) const {
  fail(Fault::kInvalid, "{} sets {} to {}, which lastseen cannot convert; export the model as ONNX instead", path_, key,
       printable(dump_json(json_.value(key, Json())).substr(0, 80)));
}

}  // namespace lastseen
