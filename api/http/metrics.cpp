#include "api/http/metrics.h"

#include <fmt/format.h>

namespace lastseen {

std::string metric_heading(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {2}\n# TYPE {0} {1}\n", name, type, help);
}

std::string label_value(std::string_view text) {
  std::string value(1, '"');
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') value += '\\';
    value += c == '\n' ? 'n' : c;
  }
  return value + '"';
}

void Metrics::count(const std::string& route, int status, double seconds) {
  const std::scoped_lock lock(mutex_);
  replies_[{route, status}] += 1;
  Durations& durations = durations_[route];
  for (std::size_t i = 0; i < kBounds.size(); ++i) durations.within[i] += seconds <= kBounds[i] ? 1 : 0;
  durations.count += 1;
  durations.sum += seconds;
}

std::string Metrics::text() const {
  const std::scoped_lock lock(mutex_);
  std::string text = metric_heading("lastseen_requests_total", "counter", "Requests, by operation and status.");
  for (const auto& [key, count] : replies_)
    text += fmt::format("lastseen_requests_total{{route=\"{}\",status=\"{}\"}} {}\n", key.first, key.second, count);
  constexpr const char* kName = "lastseen_request_seconds";
  text += metric_heading(kName, "histogram", "From the first byte of a request until its reply is ready.");
  for (const auto& [route, durations] : durations_) {
    for (std::size_t i = 0; i < kBounds.size(); ++i)
      text += fmt::format("{}_bucket{{route=\"{}\",le=\"{}\"}} {}\n", kName, route, kBounds[i], durations.within[i]);
    text += fmt::format(
        "{0}_bucket{{route=\"{1}\",le=\"+Inf\"}} {2}\n{0}_count{{route=\"{1}\"}} {2}\n{0}_sum{{route=\"{1}\"}} {3}\n",
        kName, route, durations.count, durations.sum);
  }
  return text;
}

}  // namespace lastseen
