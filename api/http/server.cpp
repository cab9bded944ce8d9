#include "api/http/server.h"

#include "api/http/connection.h"
//
#include <spdlog/spdlog.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>

#include "core/error.h"
#include "core/priority.h"
#include "core/text.h"

namespace lastseen {
namespace {

namespace asio = boost::asio;
using asio::awaitable;
using asio::use_awaitable;
using Tcp = asio::ip::tcp;

Tcp::endpoint endpoint_of(const std::string& listen) {
  const std::size_t colon = listen.rfind(':');
  std::string host = listen.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  boost::system::error_code error;
  const auto address = asio::ip::make_address(host == "localhost" ? "127.0.0.1" : host, error);
  const auto port = colon == std::string::npos ? -1 : parse_integer(listen.substr(colon + 1)).value_or(-1);
  if (error || port < 0 || port > 65535) {
    fail(Fault::kInvalid, "the address to listen on is {}; expected an IP address and a port, such as 127.0.0.1:8470",
         quote(listen));
  }
  return {address, static_cast<std::uint16_t>(port)};
}

/// With no more connections than leave the engine its file descriptors.
ServerOptions within_descriptors(ServerOptions options) {
  constexpr rlim_t kForTheEngine = 100;
  constexpr rlim_t kForAConnection = 3;  // Its socket, its body's file, and one more that is being turned away.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  const rlim_t most = (std::max(files.rlim_cur, 2 * kForTheEngine) - kForTheEngine) / kForAConnection;
  if (std::cmp_less(most, options.connections)) {
    spdlog::warn("it may open only {} files (ulimit -n), and so takes {} connections", files.rlim_cur, most);
    options.connections = static_cast<int>(most);
  }
  return options;
}

}  // namespace

class Server::Listener {
 public:
  Listener(const ServerOptions& options, const Limits& limits, const Tcp::endpoint& endpoint)
      : shared_{options, limits, Credentials(options)}, acceptor_(shared_.io), signals_(shared_.io, SIGINT, SIGTERM) {
    try {
      acceptor_ = Tcp::acceptor(shared_.io, endpoint);
    } catch (const boost::system::system_error& error) {
      fail(Fault::kSystem, "cannot listen on {}: {}", printable(options.listen), error.code().message());
    }
  }

  std::string url() const {
    const Tcp::endpoint endpoint = acceptor_.local_endpoint();
    const std::string address = endpoint.address().to_string();
    return fmt::format("{}://{}:{}", shared_.credentials.context() ? "https" : "http",
                       endpoint.address().is_v6() ? "[" + address + "]" : address, endpoint.port());
  }

  bool on_loopback() const { return acceptor_.local_endpoint().address().is_loopback(); }

  void run(const std::vector<Route>& routes, const Access& access, Metrics& metrics, const fs::path& scratch,
           const std::function<void()>& on_failure) {
    shared_.access = &access;
    shared_.metrics = &metrics;
    shared_.on_failure = on_failure;
    shared_.routes = &routes;
    shared_.scratch = scratch;
    asio::post(shared_.spooler, work_in_background);
    asio::co_spawn(shared_.io, accept(), asio::detached);
    asio::co_spawn(shared_.io, stop_on_signal(), asio::detached);
    shared_.io.run();
    std::vector pools{&shared_.spooler};
    for (Lane* lane : shared_.lanes.all()) pools.push_back(&lane->threads);
    for (asio::thread_pool* pool : pools) {
      pool->stop();
      pool->join();
    }
  }

 private:
  awaitable<void> pause() {
    asio::steady_timer timer(shared_.io, std::chrono::milliseconds(20));
    co_await timer.async_wait(use_awaitable);
  }

  void renew_credentials() try { shared_.credentials.refresh(); } catch (const Error& error) {
    spdlog::error("the old certificate stays in use: {}", error.what());
  }

  awaitable<void> accept() {
    while (!shared_.stopping) {
      boost::system::error_code error;
      Tcp::socket socket = co_await acceptor_.async_accept(asio::redirect_error(use_awaitable, error));
      if (error) {
        co_await pause();                                                      // Out of file descriptors, most likely.
      } else if (shared_.connections < 2 * shared_.options.connections + 8 ||  // Beyond that, not even a 503.
                 close_an_idle_connection(shared_)) {
        renew_credentials();
        asio::co_spawn(shared_.io, serve_connection(std::move(socket), shared_), asio::detached);
      }
    }
  }

  awaitable<void> stop_on_signal() {
    co_await signals_.async_wait(use_awaitable);
    spdlog::info("stopping");
    signals_.clear();  // So that a second signal ends the process at once.
    shared_.stopping = true;
    acceptor_.close();
    const auto deadline = std::chrono::steady_clock::now() + kClosingGrace;
    while (shared_.requests > 0 && std::chrono::steady_clock::now() < deadline) co_await pause();
    shared_.io.stop();
  }

  ServerState shared_;
  Tcp::acceptor acceptor_;
  asio::signal_set signals_;
};

Server::Server(const ServerOptions& options, const Limits& limits)
    : listener_(std::make_unique<Listener>(within_descriptors(options), limits, endpoint_of(options.listen))) {}

Server::~Server() = default;

std::string Server::url() const { return listener_->url(); }

bool Server::on_loopback() const { return listener_->on_loopback(); }
void Server::run(const std::vector<Route>& routes, const Access& access, Metrics& metrics, const fs::path& scratch,
                 const std::function<void()>& on_failure) {
  listener_->run(routes, access, metrics, scratch, on_failure);
}

}  // namespace lastseen
