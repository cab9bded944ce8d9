#include "formats/text/json.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr std::size_t kMaxNameBytes = 200;

/// A first pass that builds nothing. The library's own parser has no depth limit and lets a repeated key win.
class Checker : public Json::json_sax_t {
 public:
  Checker(std::string_view name, const Limits& limits)
      : name_(name), max_depth_(limits.json_depth), room_(6 * std::max<std::int64_t>(limits.json_bytes, 1 << 20)) {}

  bool null() override { return take(kValueBytes); }
  bool boolean(bool /*value*/) override { return take(kValueBytes); }
  bool number_integer(number_integer_t /*value*/) override { return take(kValueBytes); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return take(kValueBytes); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return take(kValueBytes); }
  bool string(string_t& /*value*/) override { return take(kNodeBytes); }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool start_array(std::size_t /*size*/) override { return enter(); }
  bool end_array() override { return leave(); }

  bool key(string_t& key) override {
    if (!keys_.back().insert(key).second) fail(Fault::kMalformed, "{} gives the key {} twice", name_, quote(key));
    return take(kNodeBytes);
  }

  bool parse_error(std::size_t /*position*/, const std::string& token, const Json::exception& error) override {
    const bool not_finite = token.ends_with('N') || token.ends_with('I');
    std::string_view reason = error.what();
    reason.remove_prefix(reason.find("] ") + 2);
    fail(Fault::kMalformed, "{} is not valid JSON: {}{}", name_, printable(reason.substr(0, 200)),
         not_finite ? "; JSON has no NaN or Infinity, so write null" : "");
  }

 private:
  // Roughly what a parsed value takes in memory.
  static constexpr int kValueBytes = 24;
  static constexpr int kNodeBytes = 96;

  bool take(int bytes) {
    if ((room_ -= bytes) < 0)
      fail(Fault::kTooLarge, "{} has too many values to hold in memory (limits.json_bytes)", name_);
    return true;
  }

  bool enter() {
    take(kNodeBytes);
    keys_.emplace_back();
    if (std::ssize(keys_) > max_depth_) {
      fail(Fault::kInvalid, "{} is nested more than {} deep (limits.json_depth)", name_, max_depth_);
    }
    return true;
  }
  bool leave() {
    keys_.pop_back();
    return true;
  }

  std::string_view name_;
  int max_depth_;
  std::int64_t room_;
  std::vector<std::set<std::string>> keys_;
};

std::string describe(const Json& value) {
  if (value.is_array()) return fmt::format("a list of {}", value.size());
  if (value.is_object()) return "an object";
  if (value.is_string()) return "the text " + quote(value.get_ref<const std::string&>());
  return value.dump();
}

bool is_name(std::string_view name) {
  return name.size() <= kMaxNameBytes && name.find('\0') == std::string::npos && is_utf8(name) &&
         !as_it_looks(name).empty();
}

}  // namespace

Json parse_json(std::string_view text, std::string_view name, const Limits& limits) {
  if (std::ssize(text) > limits.json_bytes) {
    fail(Fault::kTooLarge, "{} has {} bytes, and the limit is {} (limits.json_bytes)", name, text.size(),
         limits.json_bytes);
  }
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    fail(Fault::kMalformed, "{} is UTF-16; save it as UTF-8", name);
  }
  // The parser would take it for the end of the text.
  if (const auto zero = text.find('\0'); zero != std::string::npos) {
    fail(Fault::kMalformed, "{} is not valid JSON: byte {} is zero", name, zero + 1);
  }
  Checker checker(name, limits);
  Json::sax_parse(text, &checker);
  return Json::parse(text);
}

std::string dump_json(const Json& value, int indent) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::string read_marker(const Field& field) {
  if (field.json().is_number_integer()) return field.json().dump();
  if (!field.json().is_string()) field.expected("text or a whole number");
  return as_it_looks(field.text()).empty() ? "" : as_it_looks(field.name());
}

void check_name(std::string_view name, std::string_view what) {
  if (!is_name(name)) {
    fail(Fault::kInvalid, "{} must be 1 to {} bytes of UTF-8 and not blank, but is {}", what, kMaxNameBytes,
         quote(name));
  }
}

Field Field::child(const Json& value, const std::string& step) const {
  Field field(value, document_);
  field.path_ = path_.empty() || step.starts_with('[') ? path_ + step : path_ + "." + step;
  return field;
}

std::string Field::where() const { return path_.empty() ? document_ : document_ + ": " + path_; }

void Field::expected(std::string_view what) const {
  fail(Fault::kInvalid, "{} must be {}, but is {}", where(), what, describe(*value_));
}

std::optional<Field> Field::find(std::string_view key) const {
  if (!value_->is_object()) expected("an object");
  const auto found = value_->find(std::string(key));
  if (found == value_->end() || found->is_null()) return std::nullopt;
  return child(*found, std::string(key));
}

Field Field::operator[](std::string_view key) const {
  if (auto field = find(key)) return *field;
  std::vector<std::string> keys;
  for (const auto& item : value_->items()) {
    if (item.key() != key) keys.push_back(item.key());
  }
  const auto near = key.size() > 3 ? near_matches(key, keys) : std::vector<std::string>();
  fail(Fault::kInvalid, "{} needs \"{}\"{}", where(), key, near.empty() ? "" : ", and has " + quote(near.front()));
}

std::vector<std::string> Field::unknown_keys(std::initializer_list<const char*> known) const {
  if (!value_->is_object()) expected("an object");
  std::vector<std::string> sentences;
  for (const auto& item : value_->items()) {
    if (std::ranges::find(known, item.key()) != known.end() || sentences.size() >= 10) continue;
    sentences.push_back(fmt::format("{} has the unknown field {}{}", where(), quote(item.key()),
                                    suggestion(item.key(), {known.begin(), known.end()})));
  }
  return sentences;
}

void Field::allow_only(std::initializer_list<const char*> known) const {
  if (const auto unknown = unknown_keys(known); !unknown.empty()) throw Error(Fault::kInvalid, unknown.front());
}

std::vector<Field> Field::items() const {
  if (!value_->is_array()) expected("a list");
  std::vector<Field> fields;
  fields.reserve(value_->size());
  for (const Json& item : *value_) fields.push_back(child(item, fmt::format("[{}]", fields.size())));
  return fields;
}

bool Field::boolean() const {
  if (!value_->is_boolean()) expected("true or false");
  return value_->get<bool>();
}

double Field::number(double min, double max) const {
  if (!value_->is_number() || value_->get<double>() < min || value_->get<double>() > max) {
    expected(fmt::format("a number from {:g} to {:g}", min, max));
  }
  return value_->get<double>();
}

int Field::integer(int min, int max) const {
  const double value = value_->is_number() ? value_->get<double>() : 0.5;
  if (value != std::floor(value) || value < min || value > max) {
    expected(fmt::format("a whole number from {} to {}", min, max));
  }
  return static_cast<int>(value);
}

std::vector<double> Field::numbers(std::size_t count, double bound) const {
  if (!value_->is_array() || value_->size() != count) expected(fmt::format("a list of {} numbers", count));
  std::vector<double> values;
  values.reserve(count);
  for (const Json& item : *value_) {
    if (!item.is_number() || std::abs(item.get<double>()) > bound) {
      child(item, fmt::format("[{}]", values.size())).number(-bound, bound);
    }
    values.push_back(item.get<double>());
  }
  return values;
}

std::string Field::text() const {
  if (!value_->is_string()) expected("text");
  return value_->get<std::string>();
}

std::string Field::name() const {
  std::string value = text();
  check_name(value, where());
  return value;
}

}  // namespace lastseen
