#include "tools/client/client.h"

#include <curl/curl.h>

#include <algorithm>
#include <array>
#include <functional>
#include <iostream>
#include <thread>

#include "core/error.h"
#include "core/text.h"
#include "core/time.h"

namespace lastseen {

struct Client::Body {
  std::string content_type;
  std::uint64_t size = 0;
  std::function<std::string(std::uint64_t offset, std::uint64_t count)> read;
  std::uint64_t sent = 0;

  static std::size_t give(char* buffer, std::size_t /*one*/, std::size_t room, void* self) try {
    auto& body = *static_cast<Body*>(self);
    const std::string bytes = body.read(body.sent, std::min<std::uint64_t>(room, body.size - body.sent));
    body.sent += bytes.size();
    return bytes.copy(buffer, bytes.size());
  } catch (const Error&) {
    return CURL_READFUNC_ABORT;
  }

  /// Curl starts again when a connection that it kept turns out to be closed.
  static int seek(void* self, curl_off_t offset, int /*origin*/) {
    static_cast<Body*>(self)->sent = offset;
    return CURL_SEEKFUNC_OK;
  }
};

namespace {

/// Where a reply goes: a successful one into the file, if there is one.
struct Sink {
  CURL* curl;
  File* file;
  std::string text;
  std::exception_ptr failure;

  long status() const {
    long code = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &code);
    return code;
  }

  static std::size_t take(char* bytes, std::size_t /*one*/, std::size_t count, void* self) {
    auto& sink = *static_cast<Sink*>(self);
    try {
      sink.file != nullptr&& sink.status() == 200 ? sink.file->append({bytes, count})
                                                  : void(sink.text.append(bytes, count));
    } catch (const Error&) {
      sink.failure = std::current_exception();
    }
    return sink.failure ? 0 : count;
  }
};

Fault fault_of(std::int64_t status) {
  if (status == 404 || status == 410) return Fault::kNotFound;
  if (status == 409) return Fault::kConflict;
  if (status == 429 || status == 503) return Fault::kBusy;
  return status < 500 ? Fault::kInvalid : Fault::kSystem;
}

std::string query_string(const Parameters& parameters) {
  std::string query;
  for (const auto& [name, value] : parameters) {
    if (!value.empty()) query += (query.empty() ? "?" : "&") + name + "=" + percent_encode(value);
  }
  return query;
}

}  // namespace

Client::Client(std::string url, std::string token)
    : url_(std::move(url)), token_(std::move(token)), curl_(curl_easy_init(), curl_easy_cleanup) {
  if (url_.find("://") == std::string::npos) url_ = "http://" + url_;
  while (url_.ends_with('/')) url_.pop_back();
  if (token_ != printable(token_)) fail(Fault::kInvalid, "the token must be one line of plain text");
}

std::string Client::perform(const std::string& method, const std::string& path, const Parameters& parameters,
                            Body* body, File* target) {
  CURL* curl = curl_.get();
  curl_easy_reset(curl);
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(nullptr, curl_slist_free_all);
  const auto add_header = [&](const std::string& line) {
    headers.reset(curl_slist_append(headers.release(), line.c_str()));
  };
  if (!token_.empty()) add_header("Authorization: Bearer " + token_);
  if (body != nullptr) {
    add_header("Lastseen-Clock: " + format_time(now()));
    add_header("Content-Type: " + body->content_type);
    curl_easy_setopt(curl, CURLOPT_UPLOAD, 1L);
    curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(body->size));
    curl_easy_setopt(curl, CURLOPT_READFUNCTION, Body::give);
    curl_easy_setopt(curl, CURLOPT_READDATA, body);
    curl_easy_setopt(curl, CURLOPT_SEEKFUNCTION, Body::seek);
    curl_easy_setopt(curl, CURLOPT_SEEKDATA, body);
  }
  Sink sink{curl, target};
  std::array<char, CURL_ERROR_SIZE> reason{};
  curl_easy_setopt(curl, CURLOPT_URL, (url_ + path + query_string(parameters)).c_str());
  curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method.c_str());
  curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, 10L);
  curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, Sink::take);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &sink);
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, reason.data());
  for (const char* loopback : {"://127.", "://localhost", "://[::1]"}) {
    if (url_.find(loopback) != std::string::npos) curl_easy_setopt(curl, CURLOPT_PROXY, "");
  }
  if (const char* authorities = std::getenv("SSL_CERT_FILE")) curl_easy_setopt(curl, CURLOPT_CAINFO, authorities);
  CURLcode result = curl_easy_perform(curl);
  for (curl_off_t patience = 300, pause = 0; result == CURLE_OK && fault_of(sink.status()) == Fault::kBusy;
       result = curl_easy_perform(curl)) {
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &pause);
    if (pause <= 0 || (patience -= pause) < 0) break;
    if (busy_replies_++ == 0) std::cerr << "lastseen: the daemon is busy, so this may take a while\n";
    std::this_thread::sleep_for(std::chrono::seconds(pause));
    sink.text.clear();
    if (body != nullptr) body->sent = 0;
  }
  if (sink.failure) std::rethrow_exception(sink.failure);
  if (result == CURLE_PEER_FAILED_VERIFICATION)
    throw Unreachable(fmt::format("{} is not trusted ({}); SSL_CERT_FILE may name its certificate", printable(url_),
                                  printable(reason.data())));
  curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, nullptr);
  if (result == CURLE_SSL_CONNECT_ERROR)
    throw Unreachable(fmt::format("no TLS handshake with {} ({}); a daemon without a certificate is at http://",
                                  printable(url_), printable(reason.data())));
  if (result != CURLE_OK) {
    throw Unreachable(
        fmt::format("no answer from {} ({}). Start lastseend, or say where it is with --url or LASTSEEN_URL",
                    printable(url_), printable(reason[0] != '\0' ? reason.data() : curl_easy_strerror(result))));
  }

  const long status = sink.status();
  if (status >= 200 && status < 300) return std::move(sink.text);
  const Json problem = Json::parse(sink.text, nullptr, false);
  if (!problem.is_object() || !problem.contains("detail"))
    fail(Fault::kSystem, "{} answered with status {}, and does not seem to be lastseend", printable(url_), status);
  if (status == 401)
    fail(Fault::kInvalid, "{} needs {} token; give it with --token-file or LASTSEEN_TOKEN", printable(url_),
         token_.empty() ? "a" : "another");
  if (status == 400 && method == "GET") throw Misuse(printable(problem.value("detail", "")));
  throw Error(fault_of(status), printable(problem.value("detail", "")));
}

Json Client::parsed(const std::string& reply) const {
  Json json = Json::parse(reply, nullptr, false);
  if (!json.is_object())
    fail(Fault::kSystem, "{} did not answer with JSON, and does not seem to be lastseend", printable(url_));
  return json;
}

std::string Client::get_bytes(const std::string& path, const Parameters& parameters) {
  return perform("GET", path, parameters, nullptr);
}

void Client::download(const std::string& path, File& target) { perform("GET", path, {}, nullptr, &target); }

Json Client::get(const std::string& path, const Parameters& parameters) { return parsed(get_bytes(path, parameters)); }

Json Client::items(const std::string& path, Parameters parameters, std::size_t limit) {
  Json all = Json::array();
  while (all.size() < limit) {
    parameters["limit"] = std::to_string(std::min<std::size_t>(limit - all.size(), 1000));
    Json page = get(path, parameters);
    for (Json& item : page.at("items")) all.push_back(std::move(item));
    if (page.at("next").is_null()) break;
    parameters["cursor"] = page["next"];
  }
  return all;
}

Json Client::send(const std::string& method, const std::string& path, const Json& body, const Parameters& parameters) {
  const std::string text = dump_json(body);
  Body source{"application/json", text.size(),
              [&](std::uint64_t offset, std::uint64_t count) { return text.substr(offset, count); }};
  return parsed(perform(method, path, parameters, &source));
}

Json Client::send_file(const std::string& method, const std::string& path, const File& body,
                       const Parameters& parameters) {
  Body source{"application/octet-stream", body.size(),
              [&](std::uint64_t offset, std::uint64_t count) { return body.read(offset, count); }};
  return parsed(perform(method, path, parameters, &source));
}

}  // namespace lastseen
