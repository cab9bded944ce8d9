#pragma once

// Asio 1.74 needs this before it.
#include <utility>
//
#include <boost/asio/ssl.hpp>
#include <boost/beast/core.hpp>

#include "api/http/server_options.h"
#include "core/error.h"
#include "core/file.h"
#include "core/text.h"

namespace lastseen {

/// The certificate and key, read again when either file changes.
class Credentials {
 public:
  explicit Credentials(const ServerOptions& options) : certificate_(options.tls_certificate), key_(options.tls_key) {
    if (certificate_.empty() != key_.empty())
      fail(Fault::kInvalid, "server.tls_certificate and server.tls_key go together");
    refresh();
  }

  /// Null without TLS.
  const std::shared_ptr<boost::asio::ssl::context>& context() const { return context_; }

  /// If this throws, the context is as it was.
  void refresh() {
    std::error_code absent;
    const std::pair stamps(fs::last_write_time(certificate_, absent), fs::last_write_time(key_, absent));
    if (certificate_.empty() || (std::exchange(stamps_, stamps) == stamps && context_)) return;
    const auto fresh = std::make_shared<boost::asio::ssl::context>(boost::asio::ssl::context::tls_server);
    SSL_CTX_set_min_proto_version(fresh->native_handle(), TLS1_2_VERSION);
    fresh->set_password_callback([](std::size_t /*length*/, int /*purpose*/) { return std::string(); });
    boost::system::error_code error;
    if (fresh->use_certificate_chain(boost::asio::buffer(read_text_file(certificate_, 1U << 20U)), error))
      fail(Fault::kInvalid, "server.tls_certificate {} holds no certificate in PEM", quote(certificate_));
    if (fresh->use_private_key(boost::asio::buffer(read_text_file(key_, 1U << 20U)), boost::asio::ssl::context::pem,
                               error) ||
        SSL_CTX_check_private_key(fresh->native_handle()) != 1)
      fail(Fault::kInvalid, "server.tls_key {} is not that certificate's key, in PEM and without a passphrase",
           quote(key_));
    context_ = fresh;
  }

 private:
  std::string certificate_;
  std::string key_;
  std::pair<fs::file_time_type, fs::file_time_type> stamps_;
  std::shared_ptr<boost::asio::ssl::context> context_;
};

/// A connection's bytes, with or without TLS, as one type of stream, so that Beast is compiled once.
class Transport {
 public:
  using executor_type = boost::beast::tcp_stream::executor_type;

  Transport(boost::asio::ip::tcp::socket socket, std::shared_ptr<boost::asio::ssl::context> context)
      : tcp(std::move(socket)), context_(std::move(context)) {
    if (context_) tls.emplace(tcp, *context_);
  }

  executor_type get_executor() { return tcp.get_executor(); }

  template <class Buffers, class Token>
  auto async_read_some(const Buffers& buffers, Token&& token) {
    return tls ? tls->async_read_some(buffers, std::forward<Token>(token))
               : tcp.async_read_some(buffers, std::forward<Token>(token));
  }

  template <class Buffers, class Token>
  auto async_write_some(const Buffers& buffers, Token&& token) {
    return tls ? tls->async_write_some(buffers, std::forward<Token>(token))
               : tcp.async_write_some(buffers, std::forward<Token>(token));
  }

  boost::beast::tcp_stream tcp;
  std::optional<boost::asio::ssl::stream<boost::beast::tcp_stream&>> tls;

 private:
  std::shared_ptr<boost::asio::ssl::context> context_;
};

}  // namespace lastseen
