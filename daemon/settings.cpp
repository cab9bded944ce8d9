#include "daemon/settings.h"

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

std::string text_of(const toml::node& node, const std::string& key) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* number = node.as_floating_point()) return fmt::format("{}", number->get());
  fail(Fault::kInvalid, "{} must be one number, true or false, or text in quotes", quote(key));
}

}  // namespace

OptionTable Settings::table() {
  OptionTable table;
  table.text("daemon.data", data, {}, "The folder that holds everything the daemon knows. Also `--data`.");
  table.text("daemon.log_level", log_level, {"debug", "info", "warning", "error"},
             "The least that is logged; debug adds every request.");
  table.text("daemon.log_format", log_format, {"text", "json"},
             "With json, each line is an object, with fields such as sweep and status.");
  server.declare(table);
  engine.declare(table);
  return table;
}

void apply_toml(OptionTable& table, std::string_view text, const std::string& file_name) {
  toml::table document;
  try {
    document = toml::parse(text);
  } catch (const toml::parse_error& error) {
    fail(Fault::kMalformed, "{}, line {}: {}", printable(file_name), error.source().begin.line,
         printable(error.description()));
  }
  std::vector<std::pair<std::string, const toml::table*>> sections{{"", &document}};
  while (!sections.empty()) {
    const auto [prefix, section] = sections.back();
    sections.pop_back();
    for (const auto& [name, node] : *section) {
      const std::string key = prefix + std::string(name.str());
      try {
        if (node.is_table()) {
          sections.emplace_back(key + ".", node.as_table());
        } else {
          table.set(key, text_of(node, key));
        }
      } catch (const Error& error) {
        fail(error.fault(), "{}, line {}: {}", printable(file_name), node.source().begin.line, error.what());
      }
    }
  }
}

void apply_assignment(OptionTable& table, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) fail(Fault::kMalformed, "--set takes key=value, and not {}", quote(assignment));
  table.set(assignment.substr(0, equals), assignment.substr(equals + 1));
}

std::string settings_as_toml(const OptionTable& table) {
  std::ostringstream out;
  std::string section;
  for (const OptionTable::Option& option : table.options()) {
    const std::size_t dot = option.key.find('.');
    if (option.key.substr(0, dot) != section) {
      out << (section.empty() ? "[" : "\n[") << option.key.substr(0, dot) << "]\n";
      section = option.key.substr(0, dot);
    }
    out << "# " << option.help << "\n" << option.key.substr(dot + 1) << " = ";
    if (std::holds_alternative<std::string*>(option.field)) {
      out << toml::toml_formatter(toml::value<std::string>(option.value()), toml::format_flags::allow_unicode_strings);
    } else {
      out << option.value();
    }
    const bool obvious = option.expected() == "text" || std::holds_alternative<bool*>(option.field);
    out << (obvious ? "" : "  # " + option.expected()) << "\n";
  }
  return std::move(out).str();
}

}  // namespace lastseen
