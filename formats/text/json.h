#pragma once

#include <initializer_list>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/limits.h"

namespace lastseen {

using Json = nlohmann::json;

/// Parses untrusted text; `name` says in errors which document it is. A key given twice is an error.
Json parse_json(std::string_view text, std::string_view name, const Limits& limits = {});

/// Never throws: bytes that are not UTF-8 are replaced.
std::string dump_json(const Json& value, int indent = -1);

/// A value inside a user's document. Reading it as the wrong thing throws an error that says where it is, what was
/// expected and what was found. The document must outlive it.
class Field {
 public:
  Field(const Json& value, std::string document) : value_(&value), document_(std::move(document)) {}

  Field operator[](std::string_view key) const;
  /// Nothing when the key is absent or null.
  std::optional<Field> find(std::string_view key) const;
  /// A sentence for each key that is not among `known`.
  std::vector<std::string> unknown_keys(std::initializer_list<const char*> known) const;
  /// Throws for the first of `unknown_keys`.
  void allow_only(std::initializer_list<const char*> known) const;

  std::vector<Field> items() const;
  bool boolean() const;
  double number(double min, double max) const;
  int integer(int min, int max) const;
  /// A list of exactly `count` numbers, each within `bound` of zero.
  std::vector<double> numbers(std::size_t count, double bound) const;
  std::string text() const;
  /// Text of 1 to 200 bytes that is not all blank.
  std::string name() const;

  const Json& json() const { return *value_; }
  std::string where() const;
  [[noreturn]] void expected(std::string_view what) const;

 private:
  Field child(const Json& value, const std::string& step) const;

  const Json* value_;
  std::string document_;
  std::string path_;
};

/// What is on a barcode, RFID or fiducial: text, or a whole number. It is empty for blank text.
std::string read_marker(const Field& field);

/// Throws unless `name` would pass as `Field::name`.
void check_name(std::string_view name, std::string_view what);

}  // namespace lastseen
