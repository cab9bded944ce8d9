#include "api/http/connection.h"

#include <fmt/chrono.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <spdlog/stopwatch.h>

#include <boost/asio/redirect_error.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/http.hpp>

#include "api/http/content_coding.h"
#include "core/error.h"
#include "core/priority.h"
#include "core/text.h"
#include "engine/common/logging.h"
#include "engine/common/worker.h"

namespace lastseen {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;
using asio::awaitable;
using asio::use_awaitable;
using Tcp = asio::ip::tcp;
using Parser = http::request_parser<http::buffer_body>;

constexpr std::size_t kChunkBytes = 1U << 16U;
constexpr std::size_t kMaxBodyInMemory = 1U << 18U;
/// All bodies in memory together may be this many times the largest.
constexpr std::int64_t kLargeBodies = 4;
constexpr std::chrono::milliseconds kStreamPause(200);

std::chrono::milliseconds duration_of(double seconds) { return std::chrono::milliseconds(std::lround(seconds * 1000)); }

/// Adds to a count for as long as it lives.
template <class Number>
class Counted {
 public:
  explicit Counted(Number& count, Number amount = 1) : count_(count) { add(amount); }
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;
  ~Counted() { count_ -= amount_; }

  void add(Number amount) {
    count_ += amount;
    amount_ += amount;
  }

 private:
  Number& count_;
  Number amount_ = 0;
};

/// Lists a connection as idle for as long as it lives.
class Idle {
 public:
  Idle(ServerState& shared, beast::tcp_stream& stream)
      : list_(shared.idle), place_(list_.emplace(list_.end(), std::chrono::steady_clock::now(), &stream)) {}
  Idle(const Idle&) = delete;
  Idle& operator=(const Idle&) = delete;
  ~Idle() { list_.erase(place_); }

 private:
  decltype(ServerState::idle)& list_;
  decltype(ServerState::idle)::iterator place_;
};

bool is_large(const Route& route, const Request& request) {
  return route.takes_archive && !request.header("content-type").starts_with("application/json");
}

class Connection {
 public:
  Connection(Tcp::socket socket, ServerState& shared)
      : stream_(std::move(socket), shared.credentials.context()), shared_(shared) {}

  awaitable<void> serve() {
    const Counted counted(shared_.connections);
    stream_.tcp.socket().set_option(Tcp::no_delay(true));
    arm();
    if (stream_.tls) co_await stream_.tls->async_handshake(asio::ssl::stream_base::server, use_awaitable);
    for (bool open = true; open && !shared_.stopping;) open = co_await serve_one();
    co_await linger();
  }

 private:
  void arm() { stream_.tcp.expires_after(duration_of(shared_.options.timeout_s)); }

  /// Returns whether another request may follow.
  awaitable<bool> serve_one() {
    if (buffer_.size() == 0) {
      stream_.tcp.expires_after(duration_of(fresh_ ? shared_.options.timeout_s : shared_.options.idle_s));
      const Idle idle(shared_, stream_.tcp);
      const std::size_t count = co_await stream_.async_read_some(buffer_.prepare(kChunkBytes), use_awaitable);
      buffer_.commit(count);
    }
    fresh_ = false;
    const Counted counted(shared_.requests);
    const spdlog::stopwatch clock;
    route_ = nullptr;
    Parser parser;
    parser.body_limit(std::numeric_limits<std::uint64_t>::max());  // Limits depend on the route, and are checked below.
    Request request;
    Response response;
    try {
      arm();
      co_await http::async_read_header(stream_, buffer_, parser, use_awaitable);
      request = request_of(parser);
      response = co_await respond(parser, request);
    } catch (const beast::system_error& error) {
      if (error.code().category() != make_error_code(http::error::bad_method).category()) throw;
      response = problem(error.code() == http::error::header_limit ? 431 : 400,
                         "the request is not whole, valid HTTP: " + error.code().message());
    } catch (const std::exception& error) {
      response = problem(error);
    }
    request.body_file.reset();
    // HTTP/1.0 has no chunks, so there the end of the connection is the end of a stream.
    chunks_ = response.stream && !(parser.is_header_done() && parser.get().version() < 11);
    const bool keep_open =
        parser.is_done() && parser.keep_alive() && !shared_.stopping && (chunks_ || !response.stream);
    record(request, response, clock.elapsed().count());
    const auto pieces = request.method == "HEAD" ? nullptr : response.stream;
    co_await send(std::move(response), request.method == "HEAD", keep_open);
    if (pieces) co_await send_pieces(pieces, request);
    in_lane_.reset();
    co_return keep_open;
  }

  /// Changes are logged with who made them.
  void record(const Request& request, const Response& response, double seconds) const {
    shared_.metrics->count(route_ != nullptr ? route_->id : "none", response.status, seconds);
    if (response.status == 500) shared_.on_failure();
    const bool asks = route_ != nullptr ? route_->method == "GET" || route_->only_reads : request.method == "GET";
    const bool refused = response.status >= 400;
    const auto level = asks || (!refused && route_ != nullptr && route_->takes_archive) ? spdlog::level::debug
                       : refused                                                        ? spdlog::level::warn
                                                                                        : spdlog::level::info;
    if (!spdlog::should_log(level)) return;
    const std::string& token = request.caller.name;
    log_with(level,
             {{"method", request.method},
              {"target", request.target},
              {"status", response.status},
              {"seconds", seconds},
              {"token", token.empty() ? Json() : Json(token)}},
             fmt::format("{} {}{}: {} {}", printable(request.method), quote(request.target),
                         token.empty() ? "" : " by " + quote(token), response.status,
                         refused ? trimmed(response.body) : ""));
  }

  static Request request_of(const Parser& parser) {
    Request request{std::string(parser.get().method_string()), std::string(parser.get().target())};
    for (const auto& field : parser.get()) {
      std::string name(field.name_string());
      for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
      request.headers[name] = std::string(field.value());
    }
    // A target may name its host, as for a proxy, and that then counts in place of the header.
    if (const std::string start = lowered(request.target.substr(0, 8));
        start.starts_with("http://") || start == "https://") {
      const std::size_t host = start.find("//") + 2;
      const std::size_t path = std::min(request.target.find_first_of("/?", host), request.target.size());
      request.headers["host"] = request.target.substr(host, path - host);
      request.target.erase(0, path);
      if (!request.target.starts_with('/')) request.target.insert(0, "/");
    }
    return request;
  }

  awaitable<Response> respond(Parser& parser, Request& request) {
    if (shared_.connections > shared_.options.connections && !close_an_idle_connection(shared_))
      co_return problem(503, "too many connections are open (server.connections)");
    auto found = find_route(*shared_.routes, request);
    if (std::holds_alternative<const Route*>(found)) route_ = std::get<const Route*>(found);
    if (auto refusal = shared_.access->refusal(request, route_)) co_return std::move(*refusal);
    if (route_ == nullptr) co_return std::get<Response>(std::move(found));
    const Route& route = *route_;
    if (auto refusal = refusal_of_coding(request)) co_return std::move(*refusal);
    lane_ = &shared_.lanes.of(route, request);
    if (lane_->is_full(shared_.options.connections))
      co_return problem(503, fmt::format("too many {} are in hand (server.connections)", lane_->what));
    in_lane_.emplace(lane_->requests);
    Counted<std::int64_t> held(shared_.body_bytes, 0);
    co_await read_body(parser, route, request, held);

    request.stop = gone_.get_token();
    const std::function<Response()> handler = [&] {
      if (lane_->in_background) work_in_background();
      give_up_if(request.stop);
      decode_body(request, is_large(route, request), shared_.scratch, shared_.limits);
      Response made = route.handler(request);
      request.body_file.reset();  // Deleting a large file would hold up the server's own thread.
      return made;
    };
    Response response = co_await run_on(lane_->threads, handler);
    if (!response.await) co_return response;
    held.add(-std::ssize(std::exchange(request.body, {})));
    co_await wait_for(response.await);
    co_return co_await run_on(lane_->threads, response.then);
  }

  bool has_client_gone() {
    pollfd socket{stream_.tcp.socket().native_handle(), POLLRDHUP, 0};
    return poll(&socket, 1, 0) > 0;
  }

  awaitable<void> read_body(Parser& parser, const Route& route, Request& request, Counted<std::int64_t>& held) {
    const bool large = is_large(route, request);
    const auto limit = static_cast<std::uint64_t>(
        large ? shared_.limits.body_bytes : std::min(shared_.limits.json_bytes, shared_.limits.body_bytes));
    const auto check = [&](std::uint64_t bytes) {
      if (bytes > limit)
        fail(Fault::kTooLarge, "the body has more than {} bytes (limits.{})", limit,
             std::cmp_equal(limit, shared_.limits.body_bytes) ? "body_bytes" : "json_bytes");
    };
    check(parser.content_length().value_or(0));
    if (!parser.is_done() && beast::iequals(request.header("expect"), "100-continue")) {
      constexpr std::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";
      co_await asio::async_write(stream_, asio::buffer(kContinue), use_awaitable);
    }
    std::string chunk(parser.is_done() ? 0 : kChunkBytes, '\0');
    const spdlog::stopwatch clock;
    for (std::uint64_t total = 0; !parser.is_done();) {
      parser.get().body() = {chunk.data(), chunk.size(), true};
      beast::error_code error;
      const double behind = clock.elapsed().count() - static_cast<double>(total) / shared_.options.min_bytes_per_s;
      stream_.tcp.expires_after(duration_of(shared_.options.timeout_s - std::max(behind, 0.0)));
      co_await http::async_read_some(stream_, buffer_, parser, asio::redirect_error(use_awaitable, error));
      if (error && error != http::error::need_buffer) throw beast::system_error(error);
      const std::string_view bytes(chunk.data(), chunk.size() - parser.get().body().size);
      check(total += bytes.size());
      held.add(std::ssize(bytes));
      request.body += bytes;
      if (total <= kMaxBodyInMemory) continue;
      if (!route.takes_archive && shared_.body_bytes > kLargeBodies * shared_.limits.json_bytes)
        fail(Fault::kBusy, "too many large bodies are being sent at once; try again shortly");
      if (!route.takes_archive || (request.body.size() < kMaxBodyInMemory && !parser.is_done())) continue;
      co_await spool(request);
      held.add(-std::ssize(request.body));
      request.body.clear();
    }
  }

  /// Adds the body so far to its file. Uploads take turns at one thread for this, which keeps the disk's pauses, and a
  /// crowd of uploads, from holding up the server's own thread.
  awaitable<void> spool(Request& request) {
    std::exception_ptr failure;
    const std::function<Response()> write = [&] {
      try {
        if (!request.body_file) request.body_file = File::temporary(shared_.scratch);
        request.body_file->append(request.body);
      } catch (const Error&) {
        failure = std::current_exception();
      }
      return Response();
    };
    co_await run_on(shared_.spooler, write);
    if (failure) std::rethrow_exception(failure);
  }

  /// Suspends until `start` has called the function that it is given, from any thread, or until `patience` is over.
  /// Meanwhile it looks whether the client of a slow request has gone.
  awaitable<void> suspend(const std::function<void(std::function<void()>)>& start,
                          std::chrono::steady_clock::duration patience) {
    struct Signal {
      asio::steady_timer timer;
      bool given = false;
    };
    const auto signal = std::make_shared<Signal>(Signal{asio::steady_timer(shared_.io)});
    // It is only touched on the server's thread, which cannot get to this before the wait has begun.
    start([&io = shared_.io, weak = std::weak_ptr(signal)] {
      asio::post(io, [weak] {
        if (const auto waiting = weak.lock()) {
          waiting->given = true;
          waiting->timer.cancel();
        }
      });
    });
    const bool watches = lane_ == &shared_.lanes.slow;
    do {
      const auto turn = watches ? std::min<decltype(patience)>(patience, kStreamPause) : patience;
      patience -= turn;
      signal->timer.expires_after(turn);
      beast::error_code cancelled;
      co_await signal->timer.async_wait(asio::redirect_error(use_awaitable, cancelled));
      if (watches && !signal->given && (shared_.stopping || has_client_gone())) gone_.request_stop();
    } while (!signal->given && patience.count() > 0);
  }

  awaitable<void> wait_for(const std::function<void(std::function<void()>)>& start) {
    return suspend(start, duration_of(shared_.options.max_wait_s));
  }

  awaitable<Response> run_on(asio::thread_pool& pool, const std::function<Response()>& handler) {
    Response response;
    const std::function<void(std::function<void()>)> start = [&](std::function<void()> done) {
      asio::post(pool, [&, done = std::move(done)] {
        try {
          response = handler();
        } catch (const std::exception& error) {
          response = problem(error);
        }
        done();
      });
    };
    co_await suspend(start, asio::steady_timer::duration::max());
    co_return response;
  }

  awaitable<void> send(Response response, bool head_only, bool keep_open) {
    http::response<http::string_body> message(static_cast<http::status>(response.status), 11, std::move(response.body));
    message.set(http::field::server, "lastseen/" LASTSEEN_VERSION);
    message.set(http::field::date, fmt::format("{:%a, %d %b %Y %H:%M:%S} GMT", fmt::gmtime(std::time(nullptr))));
    message.set(http::field::content_type, response.content_type);
    message.set("X-Content-Type-Options", "nosniff");
    for (const auto& [name, value] : response.headers) message.set(name, value);
    message.keep_alive(keep_open);
    message.prepare_payload();
    if (response.status == 304) message.erase(http::field::content_length);
    if (response.file) message.content_length(response.file->size());
    if (head_only) message.body().clear();
    if (response.stream) message.content_length(boost::none);
    if (chunks_) message.chunked(true);
    http::response_serializer<http::string_body> serializer(message);
    serializer.split(response.stream != nullptr);
    while (response.stream ? !serializer.is_header_done() : !serializer.is_done()) {
      arm();
      co_await http::async_write_some(stream_, serializer, use_awaitable);
    }
    const std::uint64_t size = response.file && !head_only ? response.file->size() : 0;
    for (std::uint64_t sent = 0; sent < size; sent += kChunkBytes) {
      const std::string chunk = response.file->read(sent, std::min<std::uint64_t>(kChunkBytes, size - sent));
      arm();
      co_await asio::async_write(stream_, asio::buffer(chunk), use_awaitable);
    }
  }

  /// If it cannot go on, the connection is closed without the last chunk, so that the client knows that it is cut off.
  awaitable<void> send_pieces(const std::function<std::optional<std::string>()>& next, Request& request) {
    const std::function<Response()> fetch = [&] {
      std::optional<std::string> piece = next();
      return piece ? Response{.body = std::move(*piece)} : Response{.status = 204};
    };
    const std::function<void(std::function<void()>)> never = [](const std::function<void()>& /*done*/) {};
    for (bool more = true; more;) {
      const Response piece = co_await run_on(lane_->threads, fetch);
      if (piece.status >= 400 || shared_.stopping || shared_.access->refusal(request, route_))
        throw std::runtime_error("a stream was broken off");
      more = piece.status == 200;
      if (more && piece.body.empty()) {
        if (has_client_gone()) throw std::runtime_error("the client of a stream has gone");
        co_await suspend(never, kStreamPause);
        continue;
      }
      const std::string chunk = chunks_ ? fmt::format("{:x}\r\n{}\r\n", piece.body.size(), piece.body) : piece.body;
      for (std::size_t sent = 0; sent < chunk.size(); sent += kChunkBytes) {
        arm();
        co_await asio::async_write(stream_, asio::buffer(std::string_view(chunk).substr(sent, kChunkBytes)),
                                   use_awaitable);
      }
    }
  }

  /// Closing with bytes unread resets the connection, and a client that is still sending would never see the reply.
  awaitable<void> linger() {
    stream_.tcp.socket().shutdown(Tcp::socket::shutdown_send);
    stream_.tcp.expires_after(kClosingGrace);
    buffer_.clear();
    for (beast::error_code error; !error;) {
      co_await stream_.tcp.async_read_some(buffer_.prepare(kChunkBytes), asio::redirect_error(use_awaitable, error));
    }
  }

  Transport stream_;
  // Of the request in hand.
  const Route* route_ = nullptr;
  Lane* lane_ = nullptr;
  std::optional<Counted<int>> in_lane_;
  bool chunks_ = false;

  std::stop_source gone_;
  beast::flat_buffer buffer_;
  ServerState& shared_;
  bool fresh_ = true;
};

}  // namespace

bool close_an_idle_connection(ServerState& shared) {
  const auto open = std::ranges::find_if(shared.idle, [](const auto& idle) { return idle.second->socket().is_open(); });
  if (open == shared.idle.end() || std::chrono::steady_clock::now() < open->first + std::chrono::seconds(1))
    return false;
  open->second->close();
  return true;
}

awaitable<void> serve_connection(Tcp::socket socket, ServerState& shared) {
  Connection connection(std::move(socket), shared);
  try {
    co_await connection.serve();
  } catch (const std::exception& error) {
    spdlog::trace("a connection ended: {}", error.what());
  }
}

}  // namespace lastseen
