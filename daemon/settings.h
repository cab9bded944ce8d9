#pragma once

#include <string>
#include <string_view>

#include "api/http/server_options.h"
#include "engine/options.h"

namespace lastseen {

struct Settings {
  std::string data;
  std::string log_level = "info";
  std::string log_format = "text";
  ServerOptions server;
  EngineOptions engine;

  /// Bound to this object.
  OptionTable table();
};

/// Sets what a TOML document gives. An unknown key or a wrong value is an error that names the file and the line.
void apply_toml(OptionTable& table, std::string_view text, const std::string& file_name);

/// From `key=value`.
void apply_assignment(OptionTable& table, std::string_view assignment);

/// A TOML document with each setting at its present value, and what it means.
std::string settings_as_toml(const OptionTable& table);

}  // namespace lastseen
