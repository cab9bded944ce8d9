#pragma once

#include <memory>

#include "api/http/access.h"
#include "api/http/metrics.h"
#include "api/http/router.h"
#include "api/http/server_options.h"
#include "formats/limits.h"

namespace lastseen {

/// Serves routes over HTTP/1.1. One thread moves all bytes; handlers run on those of their lane.
class Server {
 public:
  /// Binds the address and catches SIGINT and SIGTERM. The server must outlive whatever a response's `await` reaches.
  Server(const ServerOptions& options, const Limits& limits);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::string url() const;
  bool on_loopback() const;

  /// Returns after a signal, once requests in hand have had a moment to finish. Large bodies go to `scratch`.
  /// `on_failure` is called after each reply of 500.
  void run(const std::vector<Route>& routes, const Access& access, Metrics& metrics, const fs::path& scratch,
           const std::function<void()>& on_failure);

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace lastseen
