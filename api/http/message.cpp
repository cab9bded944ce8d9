#include "api/http/message.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json.h"

namespace lastseen {
namespace {

int status_of(Fault fault) {
  switch (fault) {
    case Fault::kMalformed:
      return 400;
    case Fault::kInvalid:
      return 422;
    case Fault::kTooLarge:
      return 413;
    case Fault::kNotFound:
      return 404;
    case Fault::kGone:
      return 410;
    case Fault::kConflict:
      return 409;
    case Fault::kBusy:
      return 429;
    case Fault::kSystem:
    case Fault::kDamaged:
      break;
  }
  return 500;
}

std::string title_of(int status) {
  static const std::map<int, std::string> kTitles{{400, "Bad Request"},
                                                  {401, "Unauthorized"},
                                                  {403, "Forbidden"},
                                                  {404, "Not Found"},
                                                  {405, "Method Not Allowed"},
                                                  {409, "Conflict"},
                                                  {410, "Gone"},
                                                  {413, "Content Too Large"},
                                                  {415, "Unsupported Media Type"},
                                                  {422, "Unprocessable Content"},
                                                  {429, "Too Many Requests"},
                                                  {431, "Request Header Fields Too Large"},
                                                  {503, "Service Unavailable"}};
  const auto title = kTitles.find(status);
  return title != kTitles.end() ? title->second : "Internal Server Error";
}

[[noreturn]] void bad_parameter(const std::string& name, const std::string& value, const std::string& expected) {
  fail(Fault::kMalformed, "the parameter {} must be {}, but is {}", name, expected, quote(value));
}

}  // namespace

std::string Request::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

std::optional<std::string> Request::text(const std::string& name) const {
  const auto found = query.find(name);
  return found == query.end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> Request::texts(const std::string& name) const {
  std::vector<std::string> values;
  for (auto [each, end] = query.equal_range(name); each != end; ++each) values.push_back(each->second);
  return values;
}

std::optional<bool> Request::flag(const std::string& name) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  if (*value == "true" || *value == "True" || *value == "1") return true;
  if (*value == "false" || *value == "False" || *value == "0") return false;
  bad_parameter(name, *value, "true or false");
}

std::optional<Time> Request::time(const std::string& name) const {
  auto value = text(name);
  if (!value) return std::nullopt;
  // The plus of an offset that was not percent-encoded arrives as a space.
  if (value->size() > 20 && (*value)[value->size() - 6] == ' ') (*value)[value->size() - 6] = '+';
  try {
    return parse_time(*value, "the parameter " + name);
  } catch (const Error& error) {
    throw Error(Fault::kMalformed, error.what());
  }
}

std::optional<double> Request::number(const std::string& name, double min, double max) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  const auto number = parse_number(*value);
  if (!number || !(*number >= min && *number <= max))
    bad_parameter(name, *value, fmt::format("a number from {} to {}", min, max));
  return number;
}

std::optional<std::int64_t> Request::integer(const std::string& name, std::int64_t min, std::int64_t max) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  const auto number = parse_integer(*value);
  if (!number || *number < min || *number > max)
    bad_parameter(name, *value, fmt::format("a whole number from {} to {}", min, max));
  return number;
}

std::optional<int> Request::choice(const std::string& name, const std::vector<std::string>& choices) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  const auto found = std::ranges::find(choices, *value);
  if (found == choices.end()) bad_parameter(name, *value, fmt::format("one of {}", fmt::join(choices, ", ")));
  return static_cast<int>(found - choices.begin());
}

Response problem(int status, const std::string& detail) {
  Response response{
      status, "application/problem+json",
      dump_json({{"type", "about:blank"}, {"title", title_of(status)}, {"status", status}, {"detail", detail}}) + "\n"};
  if (status == 429 || status == 503) response.headers["Retry-After"] = "5";
  if (status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  return response;
}

Response problem(const std::exception& error) {
  const auto* known = dynamic_cast<const Error*>(&error);
  const int status = known != nullptr ? status_of(known->fault()) : 500;
  if (status == 500) spdlog::error("a request failed: {}", printable(error.what()));
  return problem(status, error.what());
}

}  // namespace lastseen
