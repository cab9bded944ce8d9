#pragma once

#include <limits>
#include <map>
#include <string>

#include "core/file.h"
#include "formats/text/json.h"
#include "net/http_client.h"

namespace lastseen {

/// No daemon answered.
class Unreachable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The arguments make no sense.
class Misuse : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Query parameters; those with an empty value are left out.
using Parameters = std::map<std::string, std::string>;

/// With a parameter that is given once for each value.
Parameters repeating(Parameters parameters, const std::string& name, const std::vector<std::string>& values);

/// Speaks to one daemon. A refusal is thrown as an Error with the daemon's own words. While it is busy, a request is
/// repeated as Retry-After says, for up to five minutes.
class Client {
 public:
  Client(std::string url, std::string token);

  Json get(const std::string& path, const Parameters& parameters = {});
  std::string get_bytes(const std::string& path, const Parameters& parameters = {});
  /// For a reply too large for memory. Throws if it is cut off.
  void download(const std::string& path, File& target);
  /// The items of a list, over as many pages as it takes.
  Json items(const std::string& path, Parameters parameters = {},
             std::size_t limit = std::numeric_limits<std::size_t>::max());
  Json send(const std::string& method, const std::string& path, const Json& body, const Parameters& parameters = {});
  Json send_file(const std::string& method, const std::string& path, const File& body,
                 const Parameters& parameters = {});
  Json put_file(const std::string& path, const File& body, const Parameters& parameters = {}) {
    return send_file("PUT", path, body, parameters);
  }

  /// How many replies said that the daemon was busy.
  int busy_replies() const { return busy_replies_; }
  const std::string& url() const { return url_; }

 private:
  std::string perform(HttpRequest request, const std::string& path, const Parameters& parameters);
  Json parsed(const std::string& reply) const;

  std::string url_;
  std::string token_;
  int busy_replies_ = 0;
  HttpClient http_;
};

}  // namespace lastseen
