#include "net/http_client.h"

#include <curl/curl.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace lastseen {
namespace {

/// One request under way, with the functions that curl calls back. No exception may pass through curl.
struct Transfer {
  CURL* curl;
  const HttpRequest& request;
  HttpReply reply;
  std::uint64_t sent = 0;
  std::exception_ptr thrown;

  template <class Value>
  Value info(CURLINFO what) const {
    Value value = 0;
    curl_easy_getinfo(curl, what, &value);
    return value;
  }
  int status() const { return static_cast<int>(info<long>(CURLINFO_RESPONSE_CODE)); }

  static std::size_t give(char* buffer, std::size_t /*one*/, std::size_t room, Transfer* self) try {
    const HttpBody& body = self->request.body.value();
    const std::string bytes = body.read(self->sent, std::min<std::uint64_t>(room, body.size - self->sent));
    self->sent += bytes.size();
    return bytes.copy(buffer, bytes.size());
  } catch (...) {
    self->thrown = std::current_exception();
    return CURL_READFUNC_ABORT;
  }

  /// Curl starts again when a connection that it kept turns out to be closed.
  static int seek(Transfer* self, curl_off_t offset, int /*origin*/) {
    self->sent = offset;
    return CURL_SEEKFUNC_OK;
  }

  static std::size_t take(char* bytes, std::size_t /*one*/, std::size_t count, Transfer* self) try {
    constexpr std::size_t kLongestRefusal = 1 << 20;
    const bool success = self->status() / 100 == 2;
    if (success && self->request.take) {
      const auto length = self->info<curl_off_t>(CURLINFO_CONTENT_LENGTH_DOWNLOAD_T);
      self->request.take({bytes, count}, self->status(), std::max<curl_off_t>(length, 0));
    } else if (success || self->reply.text.size() < kLongestRefusal) {
      self->reply.text.append(bytes, count);
    }
    return count;
  } catch (...) {
    self->thrown = std::current_exception();
    return 0;
  }

  static int progress(Transfer* self, curl_off_t /*to_get*/, curl_off_t /*got*/, curl_off_t /*to_send*/,
                      curl_off_t /*sent*/) {
    return self->request.stop.stop_requested() ? 1 : 0;
  }
};

bool is_loopback(std::string_view url) {
  const std::string_view host = url.substr(std::min(url.find("://"), url.size()));
  return host.starts_with("://127.") || host.starts_with("://localhost") || host.starts_with("://[::1]");
}

}  // namespace

HttpClient::HttpClient() : curl_(nullptr, curl_easy_cleanup) {
  [[maybe_unused]] static const CURLcode kOnce = curl_global_init(CURL_GLOBAL_DEFAULT);
  curl_.reset(curl_easy_init());
}

HttpReply HttpClient::send(const HttpRequest& request) {
  CURL* curl = curl_.get();
  Transfer transfer{curl, request};
  std::array<char, CURL_ERROR_SIZE> reason{};
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(nullptr, curl_slist_free_all);
  for (const std::string& line : request.headers) headers.reset(curl_slist_append(headers.release(), line.c_str()));
  const auto set = [&](CURLoption option, auto value) { curl_easy_setopt(curl, option, value); };

  set(CURLOPT_URL, request.url.c_str());
  set(CURLOPT_CUSTOMREQUEST, request.method.c_str());
  set(CURLOPT_HTTPHEADER, headers.get());
  set(CURLOPT_USERAGENT, "lastseen/" LASTSEEN_VERSION);
  set(CURLOPT_PATH_AS_IS, 1L);
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_TCP_KEEPALIVE, 1L);
  set(CURLOPT_FOLLOWLOCATION, request.follow_redirects ? 1L : 0L);
  set(CURLOPT_MAXREDIRS, 10L);
  set(CURLOPT_CONNECTTIMEOUT, long{request.connect_timeout.count()});
  set(CURLOPT_TIMEOUT, long{request.timeout.count()});
  set(CURLOPT_LOW_SPEED_TIME, long{request.stall_timeout.count()});
  set(CURLOPT_LOW_SPEED_LIMIT, 1L);
  set(CURLOPT_ERRORBUFFER, reason.data());
  set(CURLOPT_WRITEFUNCTION, Transfer::take);
  set(CURLOPT_WRITEDATA, &transfer);
  set(CURLOPT_NOPROGRESS, 0L);
  set(CURLOPT_XFERINFOFUNCTION, Transfer::progress);
  set(CURLOPT_XFERINFODATA, &transfer);
  if (request.body) {
    set(CURLOPT_UPLOAD, 1L);
    set(CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(request.body->size));
    set(CURLOPT_READFUNCTION, Transfer::give);
    set(CURLOPT_READDATA, &transfer);
    set(CURLOPT_SEEKFUNCTION, Transfer::seek);
    set(CURLOPT_SEEKDATA, &transfer);
  }
  if (is_loopback(request.url)) set(CURLOPT_PROXY, "");
  if (const char* file = request.authorities.empty() ? std::getenv("SSL_CERT_FILE") : request.authorities.c_str())
    set(CURLOPT_CAINFO, file);

  const CURLcode result = curl_easy_perform(curl);
  HttpReply reply = std::move(transfer.reply);
  reply.status = transfer.status();
  reply.retry_after = std::chrono::seconds(transfer.info<curl_off_t>(CURLINFO_RETRY_AFTER));
  curl_easy_reset(curl);
  if (transfer.thrown) std::rethrow_exception(transfer.thrown);
  if (result == CURLE_OK) return reply;
  reply.failure = result == CURLE_PEER_FAILED_VERIFICATION ? HttpReply::kUntrusted
                  : result == CURLE_SSL_CONNECT_ERROR      ? HttpReply::kNoHandshake
                                                           : HttpReply::kNoAnswer;
  reply.reason = reason[0] != '\0' ? reason.data() : curl_easy_strerror(result);
  return reply;
}

}  // namespace lastseen
