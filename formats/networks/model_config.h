#pragma once

#include "formats/text/json.h"

namespace lastseen {

/// A model's config.json, or a part of it. The transformers library leaves out what has its default value, so each
/// question names that default.
class ModelConfig {
 public:
  explicit ModelConfig(Json json = Json::object(), std::string path = "config.json");

  ModelConfig part(const std::string& key) const;
  int count(const std::string& key, int usual) const;
  float number(const std::string& key, float usual) const;
  std::string text(const std::string& key, const std::string& usual) const;
  /// Throws if the setting has another value than the one that our graphs are written for.
  void require(const std::string& key, const Json& only) const;
  [[noreturn]] void refuse(const std::string& key) const;

 private:
  bool has(const std::string& key) const { return json_.contains(key) && !json_[key].is_null(); }

  Json json_;
  std::string path_;
};

}  // namespace lastseen
