#pragma once

#include <array>
#include <map>
#include <mutex>
#include <string>

namespace lastseen {

/// Counts of requests, for Prometheus. Safe from several threads.
class Metrics {
 public:
  /// `route` is an operation's id, and never a user's text.
  void count(const std::string& route, int status, double seconds);
  /// In the text format.
  std::string text() const;

 private:
  static constexpr std::array kBounds{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0};

  struct Durations {
    std::array<std::int64_t, kBounds.size()> within{};
    std::int64_t count = 0;
    double sum = 0;
  };

  mutable std::mutex mutex_;
  std::map<std::pair<std::string, int>, std::int64_t> replies_;
  std::map<std::string, Durations> durations_;
};

/// The HELP and TYPE lines of a metric.
std::string metric_heading(std::string_view name, std::string_view type, std::string_view help);
/// In quotes, and escaped.
std::string label_value(std::string_view text);

}  // namespace lastseen
