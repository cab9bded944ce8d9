#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace lastseen {

struct HttpBody {
  std::uint64_t size = 0;
  std::function<std::string(std::uint64_t offset, std::uint64_t count)> read;

  static HttpBody of(const std::string& text) {
    return {text.size(), [text](std::uint64_t offset, std::uint64_t count) { return text.substr(offset, count); }};
  }
};

struct HttpRequest {
  std::string method = "GET";
  std::string url;
  std::vector<std::string> headers;  ///< Whole lines. A redirect does not take `Authorization` to another host.
  std::optional<HttpBody> body;
  /// Takes a successful reply piece by piece, in place of `HttpReply::text`. `length` is 0 if it is not known.
  std::function<void(std::string_view piece, int status, std::uint64_t length)> take;
  bool follow_redirects = false;
  std::chrono::seconds connect_timeout{10};
  std::chrono::seconds stall_timeout{0};  ///< How long no byte may move. 0 is no limit.
  std::chrono::seconds timeout{0};        ///< For all of it. 0 is no limit.
  std::string authorities;                ///< A file of certificates, in place of SSL_CERT_FILE or the system's.
  std::stop_token stop;
};

struct HttpReply {
  enum Failure { kNone, kUntrusted, kNoHandshake, kNoAnswer };

  Failure failure = kNone;
  std::string reason;  ///< Of the failure.
  int status = 0;
  std::string text;
  std::chrono::seconds retry_after{0};

  bool succeeded() const { return failure == kNone && status / 100 == 2; }
};

/// Keeps its connections open between requests. For one thread at a time. Requests to this machine use no proxy.
class HttpClient {
 public:
  HttpClient();

  /// Throws only what the request's own functions throw.
  HttpReply send(const HttpRequest& request);

 private:
  std::unique_ptr<void, void (*)(void*)> curl_;
};

}  // namespace lastseen
