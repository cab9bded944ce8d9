#include "tools/client/client.h"

#include <algorithm>
#include <iostream>
#include <thread>

#include "core/error.h"
#include "core/text.h"
#include "core/time.h"

namespace lastseen {

namespace {

Fault fault_of(std::int64_t status) {
  if (status == 404 || status == 410) return Fault::kNotFound;
  if (status == 409) return Fault::kConflict;
  if (status == 429 || status == 503) return Fault::kBusy;
  return status < 500 ? Fault::kInvalid : Fault::kSystem;
}

std::string query_string(const Parameters& parameters) {
  std::string query;
  for (const auto& [name, value] : parameters) {
    if (!value.empty())
      query += (query.empty() ? "?" : "&") + name.substr(0, name.find('#')) + "=" + percent_encode(value);
  }
  return query;
}

std::string explain(const HttpReply& reply, const std::string& url) {
  const std::string reason = printable(reply.reason);
  if (reply.failure == HttpReply::kUntrusted)
    return fmt::format("{} is not trusted ({}); SSL_CERT_FILE may name its certificate", url, reason);
  if (reply.failure == HttpReply::kNoHandshake)
    return fmt::format("no TLS handshake with {} ({}); a daemon without a certificate is at http://", url, reason);
  return fmt::format("no answer from {} ({}). Start lastseend, or say where it is with --url or LASTSEEN_URL", url,
                     reason);
}

}  // namespace

Parameters repeating(Parameters parameters, const std::string& name, const std::vector<std::string>& values) {
  for (const std::string& value : values) parameters[fmt::format("{}#{}", name, parameters.size())] = value;
  return parameters;
}

Client::Client(std::string url, std::string token) : url_(std::move(url)), token_(std::move(token)) {
  if (url_.find("://") == std::string::npos) url_ = "http://" + url_;
  while (url_.ends_with('/')) url_.pop_back();
  if (token_ != printable(token_)) fail(Fault::kInvalid, "the token must be one line of plain text");
}

std::string Client::perform(HttpRequest request, const std::string& path, const Parameters& parameters) {
  request.url = url_ + path + query_string(parameters);
  if (!token_.empty()) request.headers.push_back("Authorization: Bearer " + token_);
  if (request.body) request.headers.push_back("Lastseen-Clock: " + format_time(now()));
  HttpReply reply = http_.send(request);
  for (std::chrono::seconds patience(300); fault_of(reply.status) == Fault::kBusy; reply = http_.send(request)) {
    patience -= reply.retry_after;
    if (reply.retry_after.count() <= 0 || patience.count() < 0) break;
    if (busy_replies_++ == 0) std::cerr << "lastseen: the daemon is busy, so this may take a while\n";
    std::this_thread::sleep_for(reply.retry_after);
  }
  if (reply.failure != HttpReply::kNone) throw Unreachable(explain(reply, printable(url_)));
  if (reply.succeeded()) return std::move(reply.text);

  const int status = reply.status;
  const Json problem = Json::parse(reply.text, nullptr, false);
  if (!problem.is_object() || !problem.contains("detail"))
    fail(Fault::kSystem, "{} answered with status {}, and does not seem to be lastseend", printable(url_), status);
  if (status == 401)
    fail(Fault::kInvalid, "{} needs {} token; give it with --token-file or LASTSEEN_TOKEN", printable(url_),
         token_.empty() ? "a" : "another");
  if (status == 400 && request.method == "GET") throw Misuse(printable(problem.value("detail", "")));
  throw Error(fault_of(status), printable(problem.value("detail", "")));
}

Json Client::parsed(const std::string& reply) const {
  Json json = Json::parse(reply, nullptr, false);
  if (!json.is_object())
    fail(Fault::kSystem, "{} did not answer with JSON, and does not seem to be lastseend", printable(url_));
  return json;
}

std::string Client::get_bytes(const std::string& path, const Parameters& parameters) {
  return perform({}, path, parameters);
}

void Client::download(const std::string& path, File& target) {
  perform({.take = [&](std::string_view piece, auto... /*rest*/) { target.append(piece); }}, path, {});
}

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
  return parsed(
      perform({.method = method, .headers = {"Content-Type: application/json"}, .body = HttpBody::of(dump_json(body))},
              path, parameters));
}

Json Client::send_file(const std::string& method, const std::string& path, const File& body,
                       const Parameters& parameters) {
  const HttpBody source{body.size(),
                        [&](std::uint64_t offset, std::uint64_t count) { return body.read(offset, count); }};
  return parsed(perform({.method = method, .headers = {"Content-Type: application/octet-stream"}, .body = source}, path,
                        parameters));
}

}  // namespace lastseen
