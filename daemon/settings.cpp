#include "daemon/settings.h"

#include <algorithm>
#include <sstream>
#include <toml.hpp>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json.h"

namespace lastseen {
namespace {

/// toml11 has renamed this in its version 4.
std::size_t line_of(const auto& location) {
  if constexpr (requires { location.line(); }) {
    return location.line();
  } else {
    return location.first_line_number();
  }
}

/// toml11 gives a title, as in "[error] toml::parse_key: an invalid key appeared", and then quotes numbered lines.
std::string in_one_line(std::string_view report) {
  const std::vector<std::string_view> lines = split_lines(report);
  std::string_view title = lines.empty() ? "" : lines.front();
  if (const std::size_t colon = title.find(": "); colon != std::string_view::npos) title.remove_prefix(colon + 2);
  std::int64_t last = 1;
  for (const std::string_view line : lines)
    last = parse_integer(trimmed(line.substr(0, line.find('|')))).value_or(last);
  return fmt::format("line {}: {}", last, printable(title));
}

std::string text_of(const toml::value& node, const std::string& key) {
  if (node.is_string()) return toml::get<std::string>(node);
  if (node.is_boolean()) return node.as_boolean() ? "true" : "false";
  if (node.is_integer()) return std::to_string(node.as_integer());
  if (node.is_floating()) return fmt::format("{}", node.as_floating());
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
  toml::value document;
  try {
    std::istringstream stream{std::string(text)};
    document = toml::parse(stream, "settings");
  } catch (const toml::exception& error) {
    fail(Fault::kMalformed, "{}, {}", printable(file_name), in_one_line(error.what()));
  }
  std::vector<std::pair<std::string, const toml::value*>> sections{{"", &document}};
  while (!sections.empty()) {
    const auto [prefix, section] = sections.back();
    sections.pop_back();
    for (const auto& [name, node] : section->as_table()) {
      const std::string key = prefix + name;
      try {
        if (node.is_table()) {
          sections.emplace_back(key + ".", &node);
        } else {
          table.set(key, text_of(node, key));
        }
      } catch (const Error& error) {
        fail(error.fault(), "{}, line {}: {}", printable(file_name), line_of(node.location()), error.what());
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
      out << dump_json(option.value());  // TOML quotes text in the same way.
    } else {
      out << option.value();
    }
    const bool obvious = option.expected() == "text" || std::holds_alternative<bool*>(option.field);
    out << (obvious ? "" : "  # " + option.expected()) << "\n";
  }
  return std::move(out).str();
}

}  // namespace lastseen
