#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <system_error>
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
  kBusy,     ///< The same request may succeed later.
  kSystem,   ///< The disk, the database or the network failed.
  kDamaged,  ///< Something stored is missing, or is not what was written.
};

/// A failure whose message names the cause and is fit to show to a user.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

/// Whether the same work may succeed once the machine has descriptors, memory or a sound disk again. Such a failure
/// is tried again, and must never be stored or cached. Any other is the fault of the item in hand.
inline bool is_machine_fault(const std::exception& error) {
  if (const auto* known = dynamic_cast<const Error*>(&error))
    return known->fault() == Fault::kSystem || known->fault() == Fault::kBusy;
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         dynamic_cast<const std::system_error*>(&error) != nullptr;
}

template <class... Arguments>
[[noreturn]] void fail(Fault fault, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  throw Error(fault, fmt::format(message, std::forward<Arguments>(arguments)...));
}

}  // namespace lastseen
