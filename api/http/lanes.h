#pragma once

#include <utility>  // Asio 1.74 uses std::exchange without including it.
//
#include <boost/asio/thread_pool.hpp>

#include "api/http/router.h"

namespace lastseen {

/// The threads of one kind of request, and its share of the connections.
struct Lane {
  const char* what;
  double share;
  bool in_background;
  boost::asio::thread_pool threads;
  int requests = 0;

  bool is_full(int connections) const { return requests >= std::max(2.0, share * connections); }
};

/// Keeps one kind of client from using up what another needs.
struct Lanes {
  Lane questions{"questions", 2, false, boost::asio::thread_pool(4)};
  Lane slow{"slow requests", 0.125, true, boost::asio::thread_pool(2)};
  Lane uploads{"uploads", 0.375, true, boost::asio::thread_pool(4)};
  Lane changes{"changes", 0.125, true, boost::asio::thread_pool(2)};
  Lane streams{"streams of events", 0.25, false, boost::asio::thread_pool(1)};

  Lane& of(const Route& route, const Request& request) {
    if (route.slow || request.query.contains("as_of")) return slow;
    if (route.reply == "text/event-stream") return streams;
    if (route.method == "GET" || route.only_reads) return questions;
    return route.takes_archive ? uploads : changes;
  }
  std::array<Lane*, 5> all() { return {&questions, &slow, &uploads, &changes, &streams}; }
};

}  // namespace lastseen
