#include "core/options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

bool assign(const OptionTable::Option& /*option*/, bool* field, std::string_view value) {
  if (value != "true" && value != "false") return false;
  *field = value == "true";
  return true;
}

bool assign(const OptionTable::Option& option, std::string* field, std::string_view value) {
  if (!option.choices.empty() && std::ranges::find(option.choices, value) == option.choices.end()) return false;
  *field = value;
  return true;
}

template <class Number>
bool assign(const OptionTable::Option& option, Number* field, std::string_view value) {
  const auto number = parse_number(value);
  if (!number || !(*number >= option.min && *number <= option.max)) return false;
  if (std::is_integral_v<Number> && *number != std::floor(*number)) return false;
  *field = static_cast<Number>(*number);
  return true;
}

}  // namespace

std::string OptionTable::Option::value() const {
  return std::visit([](const auto* target) { return fmt::format("{}", *target); }, field);
}

std::string OptionTable::Option::expected() const {
  if (std::holds_alternative<bool*>(field)) return "true or false";
  if (std::holds_alternative<double*>(field)) return fmt::format("a number from {} to {}", min, max);
  if (!std::holds_alternative<std::string*>(field)) return fmt::format("a whole number from {} to {}", min, max);
  return choices.empty() ? "text" : fmt::format("one of {}", fmt::join(choices, ", "));
}

void OptionTable::flag(std::string key, bool& field, std::string help) {
  options_.push_back({std::move(key), &field, std::move(help), 0, 0, {}});
}

void OptionTable::text(std::string key, std::string& field, std::vector<std::string> choices, std::string help) {
  options_.push_back({std::move(key), &field, std::move(help), 0, 0, std::move(choices)});
}

void OptionTable::set(std::string_view key, std::string_view value) {
  const auto option = std::ranges::find(options_, key, &Option::key);
  if (option == options_.end()) {
    std::vector<std::string> keys(options_.size());
    std::ranges::transform(options_, keys.begin(), &Option::key);
    fail(Fault::kInvalid, "there is no setting {}{}", quote(key), suggestion(key, keys));
  }
  if (!std::visit([&](auto* field) { return assign(*option, field, value); }, option->field)) {
    fail(Fault::kInvalid, "{} is {}; expected {}", key, quote(value), option->expected());
  }
}

std::string OptionTable::listing() const {
  std::string lines;
  for (const Option& option : options_) lines += option.key + "=" + option.value() + "\n";
  return lines;
}

}  // namespace lastseen
