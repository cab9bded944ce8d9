#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lastseen {

/// Binds setting names to the fields of options structs. The settings file, `--set`, validation and the reference
/// in the docs all come from these declarations. The structs must outlive the table.
class OptionTable {
 public:
  struct Option {
    std::string key;
    std::variant<bool*, int*, std::int64_t*, double*, std::string*> field;
    std::string help;
    double min = 0;
    double max = 0;
    std::vector<std::string> choices;  ///< For text; empty allows any.

    std::string value() const;
    /// What `set` accepts, in words.
    std::string expected() const;
  };

  template <class Number>
  void number(std::string key, Number& field, double min, double max, std::string help) {
    options_.push_back({std::move(key), &field, std::move(help), min, max, {}});
  }
  void flag(std::string key, bool& field, std::string help);
  void text(std::string key, std::string& field, std::vector<std::string> choices, std::string help);

  /// Throws for an unknown key, with the likely one, and for a value of the wrong kind or out of bounds.
  void set(std::string_view key, std::string_view value);

  const std::vector<Option>& options() const { return options_; }

  /// One `key=value` line for each option.
  std::string listing() const;

 private:
  std::vector<Option> options_;
};

}  // namespace lastseen
