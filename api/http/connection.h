#pragma once

#include <utility>  // Asio 1.74 uses std::exchange without including it.
//
#include <boost/asio/awaitable.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/thread_pool.hpp>
#include <list>

#include "api/http/access.h"
#include "api/http/lanes.h"
#include "api/http/metrics.h"
#include "api/http/router.h"
#include "api/http/server_options.h"
#include "api/http/transport.h"
#include "formats/limits.h"

namespace lastseen {

/// How long a client, or a request in hand, gets to finish once we are done.
inline constexpr std::chrono::seconds kClosingGrace(3);

/// What all connections share. Only the server's own thread changes it.
struct ServerState {
  ServerOptions options;
  Limits limits;
  Credentials credentials;
  const Access* access = nullptr;
  Metrics* metrics = nullptr;
  std::function<void()> on_failure{};
  const std::vector<Route>* routes = nullptr;
  fs::path scratch;
  int connections = 0;
  int requests = 0;
  std::int64_t body_bytes = 0;
  bool stopping = false;
  /// The connections that wait for a request, the longest first.
  std::list<std::pair<std::chrono::steady_clock::time_point, boost::beast::tcp_stream*>> idle;
  Lanes lanes;
  boost::asio::io_context io{1};
  boost::asio::thread_pool spooler{1};
};

/// Closes the connection that has been idle for longest, if that is a second or more.
bool close_an_idle_connection(ServerState& shared);

/// Reads and answers one client's requests until either side ends the connection. Runs on `shared.io`.
boost::asio::awaitable<void> serve_connection(boost::asio::ip::tcp::socket socket, ServerState& shared);

}  // namespace lastseen
