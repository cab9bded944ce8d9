#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace lastseen {

/// What kind of thing went wrong; it decides the HTTP status and the exit code.
enum class Fault {
  kMalformed,  ///< The input cannot be parsed.
  kInvalid,    ///< It parses, but a value is wrong.
  kTooLarge,
  kNotFound,
  kGone,  ///< It was erased or pruned, and will not come back.
  kConflict,
  kBusy,    ///< The same request may succeed later.
  kSystem,  ///< The disk, the database or the network failed.
};

/// A failure whose message names the cause and is fit to show to a user.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

template <class... Arguments>
[[noreturn]] void fail(Fault fault, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  throw Error(fault, fmt::format(message, std::forward<Arguments>(arguments)...));
}

}  // namespace lastseen
