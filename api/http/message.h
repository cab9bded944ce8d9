#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "core/file.h"
#include "core/time.h"
#include "engine/common/tokens.h"

namespace lastseen {

/// A request, free of the server that read it.
struct Request {
  std::string method;
  std::string target;
  std::map<std::string, std::string> headers;  ///< By lower-case name.
  std::string body;
  std::optional<File> body_file;  ///< In place of `body`, for a large upload.

  TokenRecord caller;                 ///< Where no token is needed, it has no name and every right.
  std::vector<std::string> captured;  ///< The path's variable parts, decoded.
  std::multimap<std::string, std::string> query;
  std::stop_token stop;  ///< Requested if the client of a slow route has gone.

  std::string header(const std::string& name) const;

  // Query parameters. Each throws for a value of the wrong kind.
  std::optional<std::string> text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;
  std::optional<bool> flag(const std::string& name) const;
  std::optional<Time> time(const std::string& name) const;
  std::optional<double> number(const std::string& name, double min, double max) const;
  std::optional<std::int64_t> integer(const std::string& name, std::int64_t min, std::int64_t max) const;
  /// The index of the value among `choices`.
  std::optional<int> choice(const std::string& name, const std::vector<std::string>& choices) const;
};

struct Response {
  int status = 200;
  std::string content_type = "application/json";
  std::string body;
  std::map<std::string, std::string> headers;
  std::shared_ptr<File> file;  ///< In place of `body`, for a large one.

  /// Or a body that is made piece by piece: it is asked until it gives nothing, and after a pause when it gives an
  /// empty one.
  std::function<std::optional<std::string>()> stream;

  /// If set, this is no reply yet. The server hands `await` a function that any thread may call; once it has been
  /// called, or too much time has passed, the reply is the result of `then`.
  std::function<void(std::function<void()>)> await;
  std::function<Response()> then;
};

/// RFC 9457.
Response problem(int status, const std::string& detail);
Response problem(const std::exception& error);

}  // namespace lastseen
